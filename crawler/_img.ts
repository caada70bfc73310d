// Chooses among the files that an `img`, and the `picture` around it, offer.
import { isSpacer } from "./_blanks.ts";
import { IMAGE_PATH, resolveLink } from "./_links.ts";
import { type Candidate, parseSrcset } from "./_srcset.ts";

/** An element's attributes. */
export type Attributes = Map<string, string>;

const LAZY_SETS = ["data-srcset", "data-lazy-srcset", "data-original-set", "data-src-set"];
/** Where lazy-loading scripts keep the real file; those for large screens first. */
// deno-fmt-ignore
const LAZY_SOURCES = [
  "data-hi-res-src", "data-src-retina", "data-full-src", "data-src", "data-lazy-src", "data-original",
  "data-original-src", "data-lazy", "data-lazyload", "data-echo", "data-actualsrc", "data-delayed-url",
];
const READABLE_TYPE = /^\s*(image\/(?!jxr|vnd\.ms-photo)|$)/i;

/** A flag, a template or JSON, which such attributes also hold. */
function isNoLink(value: string): boolean {
  return /^\s*(true|false|null|undefined|\d*)\s*$/.test(value) ||
    !value.startsWith("data:") && /[{}]/.test(value);
}

function lazyCandidates(attributes: Attributes): Candidate[] {
  const values = (names: string[]): string[] =>
    names.map((name) => attributes.get(name) ?? "").filter((value) => !isNoLink(value));
  return [
    ...values(LAZY_SETS).flatMap(parseSrcset),
    ...values(LAZY_SOURCES).map((link) => ({ link })),
  ];
}

function eagerCandidates(attributes: Attributes): Candidate[] {
  return [...parseSrcset(attributes.get("srcset") ?? ""), { link: attributes.get("src") ?? "" }];
}

/** The last resort, for a script whose attribute we do not know. */
function guessedCandidates(attributes: Attributes): Candidate[] {
  return [...attributes].filter(([name, value]) =>
    name.includes("-") && /^\S+(\s+[\d.]+[wx]\b.*)?$/s.test(value) && IMAGE_PATH.test(value) &&
    !isNoLink(value)
  )
    .flatMap(([, value]) => parseSrcset(value));
}

function isTiny(attributes: Attributes): boolean {
  const style = attributes.get("style") ?? "";
  const sides = ["width", "height"].map((side) =>
    RegExp(`(?:^|[;\\s])${side}\\s*:\\s*([^;!]+)`, "i").exec(style)?.[1] ?? attributes.get(side)
  );
  return sides.some((side) => side !== undefined) &&
    sides.every((side) => side === undefined || /^\s*[01](px)?\s*$/i.test(side));
}

/** Whether an `img` holds only a stand-in, and leaves the real file to a script. */
export function isStandIn(attributes: Attributes): boolean {
  return lazyCandidates(attributes).length === 0 && !attributes.has("srcset") &&
    (/^\s*data:/i.test(attributes.get("src") ?? "") ||
      /lazy|placeholder|lqip|blur/i.test(`${attributes.get("class")} ${attributes.get("src")}`));
}

/** The URLs of one picture, the largest first; none for a tracking pixel. */
export function rankFiles(img: Attributes, sources: Attributes[], base: string): string[] {
  const offers = (
    attributes: Attributes,
    candidates: Candidate[],
  ): { url: string; width: number; fit: number }[] => {
    // Without a descriptor, a file is taken to be as wide as its element, or as its least screen.
    const media = attributes.get("media") ?? "";
    const screen = Number(/min-width\s*:\s*([\d.]+)/i.exec(media)?.[1] ?? 0);
    const nominal = Math.max(1, screen, Number(attributes.get("width") ?? img.get("width")) || 0);
    const fit = screen || (/max-width|print|dark/i.test(media) ? -1 : 0);
    const hasWidths = candidates.some(({ width }) => width);
    return candidates.flatMap(({ link, width, density = 1 }) => {
      const url = resolveLink(link, base);
      // Beside widths, a bare `src` is only for old browsers.
      return url && !isSpacer(url)
        ? { url, width: width ?? (hasWidths ? 0 : density * nominal), fit }
        : [];
    });
  };
  const elements = [
    ...sources.filter((source) => READABLE_TYPE.test(source.get("type") ?? "")),
    img,
  ];
  const gather = (
    candidatesOf: (attributes: Attributes) => Candidate[],
  ): ReturnType<typeof offers> =>
    elements.flatMap((attributes) => offers(attributes, candidatesOf(attributes)));
  const lazy = gather(lazyCandidates);
  if (lazy.length === 0 && sources.length === 0 && !img.has("srcset") && isTiny(img)) return [];
  // Where a script will bring the real file, `src` is its stand-in; but a `srcset` is real.
  const found = lazy.length > 0
    ? gather((
      attributes,
    ) => [
      ...lazyCandidates(attributes),
      ...eagerCandidates(attributes).filter(({ link, width, density }) =>
        (width || density) && !link.startsWith("data:")
      ),
    ])
    : gather(eagerCandidates);
  const guessed = found.length === 0 || isStandIn(img) ? gather(guessedCandidates) : [];
  return (guessed.length > 0 ? guessed : found).sort((a, b) => b.width - a.width || b.fit - a.fit)
    .map(({ url }) => url);
}
