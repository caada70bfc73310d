// Gives a drawing the size that a browser would, where the renderer would choose another.

/** A browser's size for a picture that has none. */
const DEFAULT_SIZE = { width: 300, height: 150 };
const SHARE = /\s(?:width|height)\s*=\s*["']([\d.\s]+%|auto)\s*["']/g;

function lengthOf(side: string, attributes: string): { amount: number; unit: string } | undefined {
  const [, amount, unit] =
    RegExp(`\\s${side}\\s*=\\s*["']\\s*([\\d.]+)([a-z]*)`).exec(attributes) ?? [];
  return amount === undefined ? undefined : { amount: Number(amount), unit };
}

function withSize(attributes: string): string {
  // Percentages are of a page that is not there.
  const rest = attributes.replace(SHARE, "");
  const width = lengthOf("width", rest);
  const height = lengthOf("height", rest);
  const viewBox = /\sviewBox\s*=\s*["']([^"']*)/.exec(rest)?.[1].trim().split(/[\s,]+/).map(Number);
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
  return svg.replace(/<!--.*?(?:-->|$)|(<(?:\w+:)?svg)(\s[^<>]*)?/gs, (whole, name, attributes) => {
    if (!name || !isRoot) return whole;
    isRoot = false;
    return name + withSize(attributes ?? "");
  });
}
