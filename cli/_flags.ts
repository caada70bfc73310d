// Flags and their help text, both made from the options' declarations.
import { parseArgs } from "node:util";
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

/** The checked values of the flags that were given, by option name, and the other arguments. */
export function parseFlags(
  args: string[],
  specs: OptionSpecs,
): { flags: Record<string, unknown>; positionals: string[] } {
  const names = new Map(Object.keys(specs).map((name) => [kebabCase(name), name]));
  const options = Object.fromEntries(
    Object.entries(specs).map((
      [name, { type, short }],
    ) => [
      kebabCase(name),
      { type: type === "boolean" ? "boolean" : "string", ...short && { short } } as const,
    ]),
  );
  const { tokens, positionals } = parseArgs({ args, options, strict: false, tokens: true });
  const flags: Record<string, unknown> = {};
  for (const token of tokens) {
    if (token.kind !== "option") continue;
    const name = names.get(token.name), flag = token.rawName;
    if (!name) {
      const similar = [...names.keys()].filter((known) =>
        token.name.length > 2 && known.startsWith(token.name.slice(0, 3))
      );
      const hint = similar.length > 0
        ? `did you mean --${similar.join(" or --")}?`
        : "put -- before a name that starts with a dash";
      throw new UsageError(`Unknown flag ${flag}: ${hint}`);
    }
    const spec = specs[name], swallowedFlag = !token.inlineValue && token.value?.startsWith("--");
    if (spec.type !== "boolean" && (token.value === undefined || swallowedFlag)) {
      throw new UsageError(`${flag} needs a value`);
    }
    const value = parseOption(spec, token.value ?? "", flag);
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
