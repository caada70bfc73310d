// Rewrites CSS values that browsers know, and the renderer takes for black or passes over.
import { toHex } from "../../../_core/shims.ts";
import { outermost, split } from "./css.ts";

/** Finds a custom property's value; and under `color-scheme`, that one's. */
export type Variables = (name: string) => string | undefined;

/** Variables that refer to each other twice could grow to any size. */
const LONGEST_VALUE = 2 ** 14;
const DEEPEST_CALL = 16;
const DEGREES = new Map([["rad", 180 / Math.PI], ["grad", 0.9], ["turn", 360]]);

function resultOf(name: string, inside: string, variables: Variables): string | undefined {
  const [first, ...others] = split(inside, ",");
  if (name === "var") return variables(first) ?? (others.length > 0 ? others.join() : undefined);
  const scheme = variables("color-scheme") ?? "";
  return scheme.includes("dark") && !scheme.includes("light") ? others[0] : first;
}

/** A value without `var()` and `light-dark()`; `undefined` if a variable is missing. */
export function substitute(value: string, variables: Variables, depth = 0): string | undefined {
  let done = "";
  let rest = value;
  while (depth < DEEPEST_CALL && done.length <= LONGEST_VALUE) {
    const call = /(?<![\w-])(var|light-dark)\(/i.exec(rest);
    if (!call) return done + rest;
    done += rest.slice(0, call.index);
    rest = rest.slice(call.index + call[1].length);
    const [_opening, closing = rest.length] = outermost(rest);
    const chosen = resultOf(call[1].toLowerCase(), rest.slice(1, closing), variables);
    const result = chosen === undefined ? chosen : substitute(chosen, variables, depth + 1);
    if (result === undefined) return undefined;
    done += result;
    rest = rest.slice(closing + 1);
  }
}

function degreesOf(angle: string): number {
  return parseFloat(angle) * (DEGREES.get(/[a-z]*$/.exec(angle)![0]) ?? 1);
}

/** CSS Color 4, section 7.1. */
function sharesOfHsl([hue, ...percentages]: string[]): number[] {
  const [saturation, lightness] = percentages.map((text) => Math.min(parseFloat(text) / 100, 1));
  const chroma = saturation * Math.min(lightness, 1 - lightness);
  return [0, 8, 4].map((offset) => {
    const sector = (offset + degreesOf(hue) / 30 % 12 + 12) % 12;
    return lightness - chroma * Math.max(-1, Math.min(sector - 3, 9 - sector, 1));
  });
}

function asHex(call: string, name: string, inside: string): string {
  const parts = inside.trim().split(/[\s,/]+/);
  const shareOf = (text: string, whole: number): number =>
    parseFloat(text) / (text.endsWith("%") ? 100 : whole);
  const colour = name.toLowerCase() === "hsl"
    ? sharesOfHsl(parts)
    : parts.slice(0, 3).map((part) => shareOf(part, 255));
  const shares = [...colour, shareOf(parts[3] ?? "1", 1)];
  if (shares.length !== 4 || shares.some(Number.isNaN)) return call;
  const levels = Uint8ClampedArray.from(shares, (share) => 255 * share);
  return `#${toHex(new Uint8Array(levels.buffer))}`;
}

/** A transform of CSS as one of SVG, which has no units and no functions for one axis. */
function asSvgTransform(value: string): string {
  return value
    .replace(/-?[\d.]{1,20}(deg|g?rad|turn)/g, (angle) => String(degreesOf(angle)))
    .replace(/(?<=\d)px/g, "")
    .replace(/(translate|scale)([XY])\(([^()]*)\)/g, (_, name, axis, amount) => {
      const unchanged = Number(name === "scale");
      return axis === "X" ? `${name}(${amount} ${unchanged})` : `${name}(${unchanged} ${amount})`;
    });
}

/** A property's value in the older forms that the renderer reads. */
export function plainValue(name: string, value: string): string {
  if (name === "transform") return asSvgTransform(value);
  return value
    .replace(/url\(\s*["'](#[^"']*)["']\s*\)/g, "url($1)")
    .replace(/\b(rgb|hsl)a?\(([^()]*)\)/gi, asHex)
    .replace(/^rebeccapurple$/i, "#639")
    .replace(/^currentcolor$/i, "currentColor");
}
