// Flags and their help text, both made from the options' declarations.

import { type OptionSpec, type OptionSpecs, parseOption } from "../convert/mod.ts";
import { formatBytes } from "./_terminal.ts";

/** The command line makes no sense. */
export class UsageError extends Error {}

/** A command: its help, its flags by heading, and its work, which gives the exit status. */
export interface Command<Flags> {
  usage: string;
  examples: string;
  flags: Record<string, OptionSpecs>;
  run(flags: Flags, positionals: string[]): Promise<number>;
}

/** `maxWidth` as `max-width`. */
export function kebabCase(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
}

function unknownFlag(flag: string, known: string[]): UsageError {
  const similar = known.filter((name) => flag.length > 4 && name.startsWith(flag.slice(0, 5)));
  const hint = similar.length > 0
    ? `did you mean ${similar.join(" or ")}?`
    : "put -- before a name that starts with a dash";
  return new UsageError(`Unknown flag ${flag}: ${hint}`);
}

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
  const flags: Record<string, unknown> = {}, positionals: string[] = [], rest = [...args];
  while (rest.length > 0) {
    const argument = rest.shift()!,
      [, flag, attached] = /^(--[^=]+|-[^-])(?:=?(.*))$/s.exec(argument) ?? [];
    if (!flag) {
      positionals.push(...argument === "--" ? rest.splice(0) : [argument]);
      continue;
    }
    const name = names.get(flag);
    if (!name) throw unknownFlag(flag, [...names.keys()]);
    const spec = specs[name], takesNext = spec.type !== "boolean" && argument === flag;
    if (takesNext && (rest.length === 0 || names.has(rest[0]))) {
      throw new UsageError(`${flag} needs a value`);
    }
    const value = parseOption(spec, takesNext ? rest.shift()! : attached, flag);
    flags[name] = Array.isArray(value) ? [...flags[name] as string[] ?? [], ...value] : value;
  }
  return { flags, positionals };
}

function describe(name: string, spec: OptionSpec): string {
  const { type, short, range, choices, help } = spec;
  const value = spec.placeholder ?? choices?.join("|") ??
    (type === "boolean"
      ? ""
      : type !== "integer"
      ? type.toUpperCase()
      : range && range[1] <= 100
      ? range.join("-")
      : "N");
  const flag = `  ${short ? `-${short},` : "   "} --${kebabCase(name)} ${value}`;
  const fallback = type === "size" && spec.default
    ? formatBytes(Number(spec.default))
    : spec.default;
  return `${flag.length < 30 ? flag.padEnd(30) : `${flag}\n${" ".repeat(30)}`}${help}${
    fallback === undefined ? "" : ` [${fallback}]`
  }`;
}

/** The text of `--help`. */
export function helpFor({ usage, examples, flags }: Command<never>): string {
  const sections = Object.entries(flags).map(([heading, specs]) =>
    [`${heading}:`, ...Object.entries(specs).map(([name, spec]) => describe(name, spec))].join("\n")
  );
  return `${[usage, `Examples:\n${examples}`, ...sections].join("\n\n")}\n`;
}
