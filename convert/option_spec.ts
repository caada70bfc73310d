// Options are declared once. Flags, help, query parameters and validation all follow from that.
import { parseColour } from "./_colour.ts";
import { ConvertError } from "./error.ts";

/** The declaration of one option. */
export interface OptionSpec {
  /** A `size` is a number of bytes, which text may give as `200k` or `2M`. A `list` holds texts. */
  type: "boolean" | "integer" | "number" | "size" | "text" | "list" | "colour" | "choice";
  /** What it does, for `--help`. */
  help: string;
  /** Its value when it is not given. */
  default?: string | number;
  /** The least and the greatest number allowed. */
  range?: readonly [number, number];
  /** The values of a `choice`. */
  choices?: readonly string[];
  /** A one-letter flag. */
  short?: string;
  /** What `--help` calls its value. */
  placeholder?: string;
}

/** Declarations by option name, in camel case. */
export type OptionSpecs = Readonly<Record<string, OptionSpec>>;

const BOOLEANS = new Map([["", true], ["true", true], ["1", true], ["on", true], ["false", false], [
  "0",
  false,
], ["off", false]]);

/** What a value should have been, if it is not valid. */
function expectation(
  { type, range = [1, Infinity], choices = [] }: OptionSpec,
  value: unknown,
): string | false {
  const [min, max] = range;
  const within = typeof value === "number" && value >= min && value <= max;
  const bounds = max === Infinity ? `of at least ${min}` : `from ${min} to ${max}`;
  switch (type) {
    case "boolean":
      return typeof value !== "boolean" && "true or false";
    case "integer":
      return !(within && Math.floor(value) === value) && `a whole number ${bounds}`;
    case "number":
      return !within && `a number ${bounds}`;
    case "size":
      return !within && "a number of bytes, such as 50000, 200k or 2M";
    case "text":
      return typeof value !== "string" && "text";
    case "list":
      return !Array.isArray(value) && "a list";
    case "colour":
      return !parseColour(value) && "a colour, such as white, #ffcc00 or 255,204,0";
    case "choice":
      return !choices.includes(value as string) && `one of ${choices.join(", ")}`;
  }
}

function check(spec: OptionSpec, label: string, value: unknown, given: unknown): unknown {
  const expected = expectation(spec, value);
  if (!expected) return value;
  const shown = typeof given === "number" ? given : JSON.stringify(given);
  throw new ConvertError(
    "invalid_option",
    `Invalid option: ${label} must be ${expected}, got ${shown}`,
  );
}

function fromText({ type }: OptionSpec, text: string): unknown {
  if (type === "boolean") return BOOLEANS.get(text);
  if (type === "list") return [text];
  // People write subsampling as 4:2:0.
  if (type === "choice") return text.replaceAll(":", "");
  if (type === "text" || type === "colour") return text;
  const [, digits, unit = ""] = /^(\d*\.?\d+(?:e\d+)?) ?(?:([kmg]i?)?b?)$/i.exec(text.trim()) ?? [];
  if (type !== "size") return Number(text || NaN);
  const power = unit ? "kmg".indexOf(unit[0].toLowerCase()) + 1 : 0;
  return Math.floor(Number(digits) * (unit.length > 1 ? 1024 : 1000) ** power);
}

/**
 * The value of an option that was given as text, as in a flag or a query. `label` names it in errors.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { IMAGE_OPTIONS, parseOption } from "./mod.ts";
 *
 * assert.equal(parseOption(IMAGE_OPTIONS.quality, "80", "--quality"), 80);
 * assert.throws(() => parseOption(IMAGE_OPTIONS.quality, "0", "--quality"), /from 1 to 100/);
 * ```
 */
export function parseOption(spec: OptionSpec, text: string, label: string): unknown {
  return check(spec, label, fromText(spec, text), text);
}

/** The declared options among `values`, checked, and with their defaults filled in. */
export function resolveOptions(specs: OptionSpecs, values: object): Record<string, unknown> {
  return Object.fromEntries(
    Object.entries(specs).flatMap(([name, spec]) => {
      const value = (values as Record<string, unknown>)[name] ?? spec.default;
      return value === undefined ? [] : [[name, check(spec, name, value, value)]];
    }),
  );
}
