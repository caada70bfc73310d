// Where the service's token comes from. Anyone on the machine can see --token, with `ps`.
import { files } from "../../_host/mod.ts";
import { program } from "../../_host/program.ts";
import { UsageError } from "../_flags/flags.ts";
import { writeLine } from "../_report/terminal.ts";

/** The environment variable. */
export const TOKEN_VARIABLE = "IMAGE_TO_JPEG_TOKEN";

/** An unset shell variable, or an empty file, must not leave the service open. */
function checked(token: string, origin: string): string {
  if (/^[!-~]+$/.test(token)) return token;
  throw new UsageError(`${origin} must be visible ASCII characters, at least one`);
}

function readTokenFile(path: string): string {
  try {
    return new TextDecoder().decode(files.read(path)).trim();
  } catch (error) {
    throw new UsageError(`Cannot read --token-file: ${(error as Error).message}`);
  }
}

/** The token of a flag, or else of the environment. */
export function tokenOf(flags: { token?: string; tokenFile?: string }): string | undefined {
  const { token, tokenFile } = flags;
  if (token !== undefined && tokenFile !== undefined) {
    throw new UsageError("Give --token or --token-file, not both");
  }
  if (token !== undefined) return checked(token, "--token");
  if (tokenFile !== undefined) return checked(readTokenFile(tokenFile), "The text of --token-file");
  const { value, isWithheld } = program.variable(TOKEN_VARIABLE);
  if (isWithheld) {
    const advice = `Deno needs --allow-env=${TOKEN_VARIABLE} to read one from there`;
    writeLine(program.stderr, `note: the service asks for no token; ${advice}`);
  }
  return value === undefined ? undefined : checked(value, TOKEN_VARIABLE);
}
