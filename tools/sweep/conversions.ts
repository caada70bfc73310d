// Runs the command, of this checkout or of a release.
import { join } from "node:path";
import type { Outcome } from "../../convert/mod.ts";
import { type Appearance, appearanceOf } from "./appearance.ts";

/** What the command made of a file. */
export interface Conversion {
  /** Null if it gave no JPEG. */
  appearance: Appearance | null;
  /** Its warnings, or why it gave none. */
  remarks: string[];
}

/** This checkout. */
export const ROOT: string = join(import.meta.dirname!, "../..");

async function run(program: string, args: string[]): Promise<Deno.CommandOutput> {
  return await new Deno.Command(program, { args, cwd: ROOT }).output();
}

/** Writes the files of a commit into `folder`. */
export async function checkOut(commit: string, folder: string): Promise<void> {
  const archive = join(folder, "release.tar");
  const steps = [["git", "archive", "-o", archive, commit], ["tar", "-xf", archive, "-C", folder]];
  for (const [program, ...args] of steps) {
    const { success, stderr } = await run(program, args);
    if (!success) {
      throw new Error(`Cannot check out ${commit}: ${new TextDecoder().decode(stderr)}`);
    }
  }
}

async function conversionOf(outcome: Outcome): Promise<Conversion> {
  if (outcome.status === "converted") {
    return { appearance: await appearanceOf(outcome.output!), remarks: outcome.warnings };
  }
  const message = "message" in outcome ? outcome.message : undefined;
  return { appearance: null, remarks: [message ?? "it was skipped"] };
}

/** Converts files with the command of the checkout at `root`. */
export async function convertAll(root: string, files: string[]): Promise<Map<string, Conversion>> {
  const conversions = new Map<string, Conversion>();
  if (files.length === 0) return conversions;
  const folder = Deno.makeTempDirSync({ prefix: "sweep-" });
  try {
    const list = join(folder, "list");
    Deno.writeTextFileSync(list, files.join("\0") + "\0");
    const flags = ["--files-from", list, "-o", join(folder, "out"), "--json", "--quality", "98"];
    const main = join(root, "cli/main.ts");
    const { stdout, stderr } = await run(Deno.execPath(), ["run", "-RW", main, ...flags]);
    const lines = new TextDecoder().decode(stdout).split("\n").filter(Boolean);
    const records = lines.map((line) => JSON.parse(line));
    if (records.at(-1)?.type !== "summary") {
      throw new Error(`The command stopped early: ${new TextDecoder().decode(stderr)}`);
    }
    for (const outcome of records.slice(0, -1)) {
      conversions.set(outcome.source, await conversionOf(outcome));
    }
    return conversions;
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
}
