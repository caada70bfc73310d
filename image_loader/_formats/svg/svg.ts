import { hasSignature } from "../../../_core/bytes.ts";
import { beforeDeadline, isAbrupt } from "../../deadline.ts";
import type { ImageFile } from "../../decoder.ts";
import { importResvg } from "../../deps.ts";
import { ImageError } from "../../error.ts";
import { decodeXml, GZIP } from "../../sniff.ts";
import { placeOnCanvas } from "../canvas.ts";
import { findFonts } from "./fonts.ts";
import { unpackSvg } from "./svgz.ts";

async function guarded<T>(work: () => T): Promise<T> {
  try {
    return await beforeDeadline(work);
  } catch (cause) {
    if (isAbrupt(cause)) throw cause;
    throw new ImageError("damaged", "SVG", cause instanceof Error ? cause.message : String(cause), {
      cause,
    });
  }
}

function unpremultiply(rgba: Uint8Array): Uint8Array {
  for (let at = 0; at < rgba.length; at += 4) {
    const alpha = rgba[at + 3];
    if (alpha === 0 || alpha === 255) continue;
    for (let i = at; i < at + 3; i++) rgba[i] = Math.min(255, rgba[i] * 255 / alpha + 0.5);
  }
  return rgba;
}

/** A browser's size for a picture that has none. */
const DEFAULT_SIZE = { width: 300, height: 150 };

/** Percentages are of a page that is not there. Without a view box either, they become the default size. */
function withAbsoluteSize(svg: string): string {
  let isRoot = true;
  return svg.replace(/<!--.*?(?:-->|$)|(<(?:\w+:)?svg)(\s[^<>]*)/gs, (whole, name, attributes) => {
    if (!name || !isRoot) return whole;
    isRoot = false;
    const share = /\s(?:width|height)\s*=\s*["'][\d.\s]+%\s*["']/g;
    const rest: string = attributes.replace(share, "");
    if (rest === attributes || /\sviewBox\s*=/.test(rest)) return whole;
    const missing = Object.entries(DEFAULT_SIZE).filter(([side]) =>
      !RegExp(`\\s${side}\\s*=`).test(rest)
    );
    return name + missing.map(([side, pixels]) => ` ${side}="${pixels}"`).join("") + rest;
  });
}

/** Opens an SVG at its own size; without one, at that of its view box or else of its content. */
export async function openSvg(bytes: Uint8Array): Promise<ImageFile> {
  const { Resvg } = await importResvg();
  const text = withAbsoluteSize(
    decodeXml(hasSignature(bytes, GZIP) ? await unpackSvg(bytes) : bytes),
  );
  const hasText = /<(\w+:)?text[\s>]/.test(text);
  const font = hasText ? findFonts(text) : { fontBuffers: [] };
  const parse = (options = {}): Promise<InstanceType<typeof Resvg>> =>
    guarded(() => new Resvg(text, { font, ...options }));
  // Parsing twice is cheap, and leaves nothing to free if the picture is never decoded.
  const measured = await parse();
  const own = {
    width: Math.max(Math.round(measured.width), 1),
    height: Math.max(Math.round(measured.height), 1),
  };
  measured.free();
  const warnings = [];
  if (hasText && font.fontBuffers.length === 0) {
    warnings.push("its text was left out: no font could be read");
  }
  if (/<image\b[^<>]*href\s*=\s*["'](?!data:)/.test(text)) {
    warnings.push("the images that it links to were left out");
  }
  return {
    ...own,
    metadata: {},
    warnings,
    bytesPerPixel: 16,
    isDrawing: true,
    decode: async ({ size = own }) => {
      const isOwn = size.width === own.width && size.height === own.height;
      // The longer side is the less rounded.
      const mode = size.width >= size.height ? "width" : "height";
      const svg = await parse(isOwn ? {} : { fitTo: { mode, value: size[mode] } });
      const image = await guarded(() => svg.render());
      const { width, height, pixels } = image;
      image.free();
      svg.free();
      return placeOnCanvas(
        { width, height, channels: 4, strips: [unpremultiply(pixels)] },
        0,
        0,
        size,
      );
    },
  };
}
