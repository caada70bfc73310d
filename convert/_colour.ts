import { fromHex } from "../_core/shims.ts";

/** Red, green and blue, each 0 to 255. */
export type Rgb = readonly [number, number, number];

/** The basic colour names of CSS. */
// deno-fmt-ignore
const NAMED = new Map(Object.entries({
  white: "fff", black: "000", gray: "808080", grey: "808080", silver: "c0c0c0", red: "f00",
  maroon: "800000", orange: "ffa500", yellow: "ff0", olive: "808000", lime: "0f0", green: "008000",
  cyan: "0ff", aqua: "0ff", teal: "008080", blue: "00f", navy: "000080", magenta: "f0f",
  fuchsia: "f0f", purple: "800080",
}));

/** The colour meant by a name, `#rgb`, `#rrggbb` (the `#` is optional), `r,g,b` or an array. */
export function parseColour(colour: unknown): Rgb | undefined {
  if (typeof colour === "string") {
    const text = colour.trim().toLowerCase();
    const hex = NAMED.get(text) ?? text.replace(/^#/, "");
    const digits = hex.length === 3 ? hex.replace(/./g, "$&$&") : hex;
    colour = /^[\da-f]{6}$/.test(digits)
      ? [...fromHex(digits)]
      : /^(?:rgb\()?(\d+), ?(\d+), ?(\d+)\)?$/.exec(text)?.slice(1).map(Number);
  }
  if (!Array.isArray(colour) || colour.length !== 3) return undefined;
  const [red, green, blue] = colour;
  return colour.every((level) => level === (level & 255)) ? [red, green, blue] : undefined;
}
