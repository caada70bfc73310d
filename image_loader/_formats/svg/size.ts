// Gives a drawing the size that a browser would, where the renderer would choose another.
import type { Size } from "../../../_core/pixels.ts";

/** A browser's size for a picture that has none. */
const DEFAULT_SIZE = { width: 300, height: 150 };
/** CSS's absolute units. The others depend on a font. */
const PIXELS_PER_UNIT = new Map(
  Object.entries({ "": 1, px: 1, in: 96, cm: 96 / 2.54, mm: 96 / 25.4, pt: 96 / 72, pc: 16 }),
);
/** Comments, and the start tags of `svg` elements. */
const SVG_TAG = /<!--.*?(?:-->|$)|(<(?:\w+:)?svg)(\s[^<>]*)?/gs;
const SHARE = /\s(?:width|height)\s*=\s*["']([\d.\s]+%|auto)\s*["']/g;

function lengthOf(side: string, attributes: string): { amount: number; unit: string } | undefined {
  const [, amount, unit] =
    RegExp(`\\s${side}\\s*=\\s*["']\\s*([\\d.]+)([a-z]*)`).exec(attributes) ?? [];
  return amount === undefined ? undefined : { amount: Number(amount), unit };
}

function viewBoxIn(attributes: string): number[] | undefined {
  return /\sviewBox\s*=\s*["']([^"']*)/.exec(attributes)?.[1].trim().split(/[\s,]+/).map(Number);
}

function withSize(attributes: string): string {
  // Percentages are of a page that is not there.
  const rest = attributes.replace(SHARE, "");
  const width = lengthOf("width", rest);
  const height = lengthOf("height", rest);
  const viewBox = viewBoxIn(rest);
  if (!viewBox) {
    if (rest === attributes) return attributes;
    const across = width ? "" : ` width="${DEFAULT_SIZE.width}"`;
    return across + (height ? "" : ` height="${DEFAULT_SIZE.height}"`) + rest;
  }
  // A missing side follows from the other, by the view box's shape.
  const shape = viewBox[2] / viewBox[3];
  if (!(shape > 0 && shape < Infinity)) return attributes;
  if (width && !height) return ` height="${width.amount / shape}${width.unit}"${rest}`;
  if (height && !width) return ` width="${height.amount * shape}${height.unit}"${rest}`;
  return rest;
}

/** A drawing whose `svg` element has no size that depends on a page. */
export function withAbsoluteSize(svg: string): string {
  let isRoot = true;
  return svg.replace(SVG_TAG, (whole, name, attributes) => {
    if (!name || !isRoot) return whole;
    isRoot = false;
    return name + withSize(attributes ?? "");
  });
}

/** The attributes of the root element, if all of its start tag is in `text`. */
export function rootAttributesIn(text: string): string | undefined {
  for (const { 0: tag, 1: name, 2: attributes = "", index } of text.matchAll(SVG_TAG)) {
    if (name) return index + tag.length < text.length ? attributes : undefined;
  }
}

/** The size that a root element's attributes give, unless that depends on a font or on the content. */
export function statedSize(attributes: string): Size | undefined {
  const absolute = withSize(attributes);
  const [_left, _top, ...box] = viewBoxIn(absolute) ?? [];
  const [width, height] = ["width", "height"].map((side, i) => {
    const length = lengthOf(side, absolute);
    return length ? length.amount * PIXELS_PER_UNIT.get(length.unit)! : box[i];
  });
  if (!(width > 0 && height > 0)) return undefined;
  return { width: Math.max(1, Math.round(width)), height: Math.max(1, Math.round(height)) };
}
