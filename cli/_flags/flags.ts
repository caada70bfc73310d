// Flags and their help text, both made from the options' declarations.

import { type OptionSpec, type OptionSpecs, parseOption } from "../../convert/mod.ts";
import { isLongFlagWithOneDash, unknownFlag } from "./hints.ts";
import { formatBytes } from "../_report/terminal.ts";

/** The command line makes no sense. */
export class UsageError extends Error {}

/** A command: its help, its flags by heading, and its work, which gives the exit status. */
export interface Command<Flags> {
  usage: string;
  examples: string;
  flags: Record<string, OptionSpecs>;
  /** The options that `--help` lists first. */
  common?: string[];
  run(flags: Flags, positionals: string[]): Promise<number>;
}

/** The shells that `--completions` knows. */
export const SHELLS = ["bash", "zsh", "fish", "powershell"] as const;
/** One of them. */
export type Shell = typeof SHELLS[number];

/** The flags that every command has. */
export const GENERAL_FLAGS: OptionSpecs = {
  help: { type: "boolean", short: "h", help: "Show the list of flags" },
  version: { type: "boolean", help: "Show the version" },
};

/** `maxWidth` as `max-width`. */
export function kebabCase(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
}

/** What a switch may have attached, as in `-r=false`. Other letters there are more flags. */
const SWITCH_VALUE = /^(=.*|true|false|on|off|0|1)$/s;
const HELP_COLUMN = 30;

/**
 * The checked values of the flags that were given, by option name, and the other arguments.
 * (`parseArgs` would do, but importing `node:util` takes a tenth of a short job.)
 */
export function parseFlags(
  args: string[],
  specs: OptionSpecs,
): { flags: Record<string, unknown>; positionals: string[] } {
  const names = new Map<string, string>();
  for (const [name, { short }] of Object.entries(specs)) {
    names.set(`--${kebabCase(name)}`, name);
    if (short) names.set(`-${short}`, name);
  }
  const known = [...names.keys()];
  const flags: Record<string, unknown> = {};
  const positionals: string[] = [];
  const stack = args.toReversed();

  function readFlag(argument: string, flag: string, attached: string): void {
    const name = names.get(flag);
    if (!name) throw new UsageError(unknownFlag(argument.split("=")[0], known));
    const spec = specs[name];
    if (spec.type === "boolean" && attached && !SWITCH_VALUE.test(attached)) {
      flags[name] = true;
      return readFlag(argument, `-${attached[0]}`, attached.slice(1));
    }
    const takesNext = spec.type !== "boolean" && attached === "";
    if (takesNext && (stack.length === 0 || names.has(stack.at(-1)!))) {
      throw new UsageError(`${flag} needs a value`);
    }
    const value = parseOption(spec, takesNext ? stack.pop()! : attached.replace(/^=/, ""), flag);
    flags[name] = Array.isArray(value) ? [...flags[name] as string[] ?? [], ...value] : value;
  }

  while (stack.length > 0) {
    const argument = stack.pop()!;
    if (argument === "--") return { flags, positionals: positionals.concat(stack.reverse()) };
    // Read as letters, -overwrite would write into a folder called "verwrite".
    if (isLongFlagWithOneDash(argument, known)) throw new UsageError(unknownFlag(argument, known));
    const [, flag, attached] = /^(--[^=]+|-[^-])(.*)$/s.exec(argument) ?? [];
    if (flag) readFlag(argument, flag, attached);
    else positionals.push(argument);
  }
  return { flags, positionals };
}

/** What `--help` calls a flag's value. */
export function placeholderOf({ type, placeholder, choices, range }: OptionSpec): string {
  if (placeholder) return placeholder;
  if (choices) return choices.join("|");
  if (type === "boolean") return "";
  if (type !== "integer") return type.toUpperCase();
  return range && range[1] <= 100 ? range.join("-") : "N";
}

/** A flag's default, for people. */
export function defaultOf(spec: OptionSpec): string | undefined {
  if (spec.default === undefined) return undefined;
  return spec.type === "size" ? formatBytes(Number(spec.default)) : String(spec.default);
}

function describe(name: string, spec: OptionSpec): string {
  const short = spec.short ? `-${spec.short},` : "   ";
  const flag = `  ${short} --${kebabCase(name)} ${placeholderOf(spec)}`;
  const fits = flag.length < HELP_COLUMN;
  const start = fits ? flag.padEnd(HELP_COLUMN) : `${flag}\n${" ".repeat(HELP_COLUMN)}`;
  const usual = defaultOf(spec);
  return start + spec.help + (usual === undefined ? "" : ` [${usual}]`);
}

/** The text of `--help`. */
export function helpFor({ usage, examples, flags, common = [] }: Command<never>): string {
  const all: OptionSpecs = Object.assign({}, ...Object.values(flags));
  const groups = Object.entries(flags).map(([heading, specs]) =>
    [heading, Object.keys(specs).filter((name) => !common.includes(name))] as const
  );
  const sections = [["Common flags", common] as const, ...groups]
    .filter(([, names]) => names.length > 0)
    .map(([heading, names]) =>
      [`${heading}:`, ...names.map((name) => describe(name, all[name]))].join("\n")
    );
  return `${[usage, `Examples:\n${examples}`, ...sections].join("\n\n")}\n`;
}
