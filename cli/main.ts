/**
 * The `image-to-jpeg` command. Run it with `--help`.
 *
 * @module
 */
// First, because the modules after it fail as they load on a Deno that is too old.
import { program } from "../_host/program.ts";
import { requireDeno } from "./_process/deno_version.ts";
import config from "../deno.json" with { type: "json" };
import { type Command, GENERAL_FLAGS, helpFor, parseFlags } from "./_flags/flags.ts";
import { load } from "./_load.ts";
import { write, writeLine } from "./_report/terminal.ts";
import { statOf } from "./convert/arguments.ts";
import { convertCommand } from "./convert/command.ts";

const SUBCOMMANDS = new Map([["serve", "./serve/command.ts"], ["worker", "./worker/command.ts"]]);

async function main(args: string[]): Promise<number> {
  const file = SUBCOMMANDS.get(args[0]);
  if (args[0] === "serve") requireDeno("serve");
  if (file) args = args.slice(1);
  const chosen: Command<never> = file
    ? (await load<{ command: Command<never> }>(file)).command
    : convertCommand;
  const command = { ...chosen, flags: { ...chosen.flags, General: GENERAL_FLAGS } };
  const { flags, positionals } = parseFlags(
    args,
    Object.assign({}, ...Object.values(command.flags)),
  );
  const asksForHelp = positionals[0] === "help" && !statOf("help");
  if (flags.help || asksForHelp) write(program.stdout, helpFor(command));
  else if (flags.version) writeLine(program.stdout, `image-to-jpeg ${config.version}`);
  else return await command.run(flags as never, positionals);
  return 0;
}

/** An image that fails is a result. Whatever is thrown kept the command from working at all. */
function statusOfError(error: unknown): number {
  writeLine(program.stderr, `error: ${error instanceof Error ? error.message : error}`);
  return Object(error).code === "queue" ? 1 : 2;
}

if (import.meta.main) main(program.args).catch(statusOfError).then(program.exit);
