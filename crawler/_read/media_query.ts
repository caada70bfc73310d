// Tells which screens a `source` is for (Media Queries 4), taking them to be light, sharp and 16:9.

/** The screens that a media query fits. */
export interface Screens {
  /** Whether a wide one is among them. */
  isWide: boolean;
  /** The narrowest, in CSS pixels. */
  least: number;
  /** Whether none is too wide. */
  isUnbounded: boolean;
}

const ANY_SCREEN: Screens = { isWide: true, least: 0, isUnbounded: true };
const WIDE = 1920;
const WIDEST = 100_000;
const ASPECT_RATIO = 16 / 9;
const DENSITY = 3;
const LONGEST_QUERY = 400;
/** Lengths in pixels, and resolutions in `dppx`. */
// deno-fmt-ignore
const UNITS: Record<string, number> = {
  "": 1, px: 1, em: 16, rem: 16, ch: 8, ex: 8, pt: 96 / 72, pc: 16, in: 96, cm: 96 / 2.54,
  mm: 96 / 25.4, q: 96 / 101.6, x: 1, dppx: 1, dpi: 1 / 96, dpcm: 2.54 / 96,
};
// deno-fmt-ignore
const TRUE_FEATURES = new Set([
  "color", "hover", "pointer", "width", "height", "orientation:landscape", "hover:hover",
  "any-hover:hover", "pointer:fine", "any-pointer:fine", "prefers-color-scheme:light",
  "prefers-reduced-motion:no-preference", "prefers-reduced-data:no-preference", "color-gamut:srgb",
]);
const COMPARISONS: Record<string, (a: number, b: number) => boolean> = {
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  ">=": (a, b) => a >= b,
  "=": (a, b) => a === b,
};

/** The number that a value, a ratio or a feature's name stands for; else NaN. */
function numberOf(term: string, width: number): number {
  const name = term.trim().replace(/^(-\w+-)?(device-)?/, "");
  if (name === "width") return width;
  if (name === "height") return width / ASPECT_RATIO;
  if (name === "aspect-ratio") return ASPECT_RATIO;
  if (name === "resolution" || name === "pixel-ratio") return DENSITY;
  const [, number, unit, divisor = 1] = /^([\d.]+)([a-z]*)(?:\s*\/\s*([\d.]+))?$/.exec(name) ?? [];
  return Number(number) * UNITS[unit] / Number(divisor);
}

/** `calc(40em + 1px)` as pixels. Only sums are met in breakpoints. */
function sumOf(terms: string): string {
  const signed = terms.split(/\s(?=[+-]\s)/).map((term) =>
    (term.startsWith("-") ? -1 : 1) * numberOf(term.replace(/^[+-]/, ""), NaN)
  );
  return `${signed.reduce((sum, term) => sum + term)}px`;
}

function hasFeature(feature: string, width: number): boolean {
  if (TRUE_FEATURES.has(feature.replace(/\s/g, ""))) return true;
  const range = feature.replace(
    /(min-|max-)?([a-z-]+)\s*:/,
    (_, bound, name) => name + { "min-": ">=", "max-": "<=", "": "=" }[bound as "" ?? ""],
  );
  const parts = range.split(/([<>]=?|=)/);
  for (let i = 1; i < parts.length; i += 2) {
    const [left, right] = [parts[i - 1], parts[i + 1]].map((term) => numberOf(term, width));
    if (!COMPARISONS[parts[i]](left, right)) return false;
  }
  return parts.length > 1;
}

/** The value of a condition whose brackets have all become `true` or `false`. */
function holds(condition: string): boolean {
  const [first, ...rest] = condition.trim().split(/\s+/);
  if (first === "not") return !holds(rest.join(" "));
  return condition.split(/\sor\s/).some((all) =>
    all.split(/\sand\s/).every((term) =>
      /^\s*((only\s+)?(true|screen|all)|not\s+false)\s*$/.test(term)
    )
  );
}

function fits(queries: string, width: number): boolean {
  const innermost = /\(([^()]*)\)/;
  let text = queries;
  while (innermost.test(text)) {
    text = text.replace(innermost, (_, inner: string) => {
      const isCondition = /\b(true|false)\b/.test(inner);
      return ` ${isCondition ? holds(inner) : hasFeature(inner, width)} `;
    });
  }
  return text.split(",").some(holds);
}

/** The screens that a `media` attribute fits. */
export function screensOf(media = ""): Screens {
  if (media.trim() === "") return ANY_SCREEN;
  const queries = media.slice(0, LONGEST_QUERY).toLowerCase()
    .replace(/calc\(([^()]*)\)/g, (_, terms) => sumOf(terms))
    .replace(/-(webkit|o|moz)-/g, "");
  const lengths = (queries.match(/[\d.]+[a-z]+/g) ?? []).map((term) => numberOf(term, NaN));
  const tried = [1, WIDE, WIDEST, ...lengths.filter((n) => n > DENSITY).flatMap((n) => [n, n + 1])];
  const widths = tried.filter((width) => fits(queries, width));
  return {
    isWide: widths.some((width) => width >= WIDE),
    least: widths.length === 0 || widths.includes(1) ? 0 : Math.min(...widths),
    isUnbounded: widths.includes(WIDEST),
  };
}
