// Options are declared once. Flags, help, query parameters and validation all follow from that.
import { MAX_SIDE } from "../_core/pixels.ts";
import { parseColour } from "./_colour.ts";
import { ConvertError } from "./error.ts";

/** The declaration of one option. */
export interface OptionSpec {
  /**
   * A `size` is a number of bytes, which text may give as `200k` or `2M`. A `list` holds texts. A
   * `share` is a factor, or text such as `50%`. `dimensions` are text such as `800x600`.
   */
  // deno-fmt-ignore
  type:
    | "boolean" | "integer" | "number" | "size" | "text" | "list" | "colour" | "choice" | "share"
    | "dimensions";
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

/** As a bare number in a flag, 50 would more likely be a forgotten "%" than a factor. */
const LARGEST_BARE_FACTOR = 8;

/** The factor that a `share` stands for, or NaN. */
export function parseShare(value: unknown): number {
  if (typeof value !== "string") return typeof value === "number" ? value : NaN;
  const [, digits, percent] = /^(\d*\.?\d+) ?(%?)$/.exec(value.trim()) ?? [];
  if (percent) return Number(digits) / 100;
  return Number(digits) <= LARGEST_BARE_FACTOR ? Number(digits) : NaN;
}

/** The size that `dimensions` stand for, if a JPEG can have it. */
export function parseDimensions(value: unknown): { width: number; height: number } | undefined {
  const match = typeof value === "string" ? /^(\d+) ?[x×] ?(\d+)$/i.exec(value.trim()) : null;
  const [width, height] = [1, 2].map((i) => Number(match?.[i]));
  return [width, height].every((side) => side >= 1 && side <= MAX_SIDE)
    ? { width, height }
    : undefined;
}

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
    case "share":
      return !(parseShare(value) > 0 && parseShare(value) < Infinity) &&
        "a share, such as 50% or 200%";
    case "dimensions":
      return !parseDimensions(value) &&
        `a width and a height of up to ${MAX_SIDE}, such as 800x600`;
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
  if (type === "boolean") return BOOLEANS.get(text.toLowerCase());
  if (type === "list") return [text];
  // People write subsampling as 4:2:0.
  if (type === "choice") return text.replaceAll(":", "");
  if (["text", "colour", "share", "dimensions"].includes(type)) return text;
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
