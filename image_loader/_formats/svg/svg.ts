import { beforeDeadline, isAbrupt } from "../../deadline.ts";
import type { ImageFile } from "../../decoder.ts";
import { importResvg } from "../../deps.ts";
import { ImageError } from "../../error.ts";
import { decodeXml } from "../../sniff.ts";
import { findFonts } from "./fonts.ts";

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

/** Opens an SVG at its own size; without one, at that of its view box or else of its content. */
export async function openSvg(bytes: Uint8Array): Promise<ImageFile> {
  const { Resvg } = await importResvg();
  const text = decodeXml(bytes);
  const hasText = /<(\w+:)?text[\s>]/.test(text);
  const font = hasText ? findFonts(text) : { fontBuffers: [] };
  const parse = (): Promise<InstanceType<typeof Resvg>> => guarded(() => new Resvg(text, { font }));
  // Parsing twice is cheap, and leaves nothing to free if the picture is never decoded.
  const measured = await parse();
  const width = Math.round(measured.width);
  const height = Math.round(measured.height);
  measured.free();
  const warnings = [];
  if (hasText && font.fontBuffers.length === 0) {
    warnings.push("its text was left out: no font could be read");
  }
  if (/<image\b[^<>]*href\s*=\s*["'](?!data:)/.test(text)) {
    warnings.push("the images that it links to were left out");
  }
  return {
    width: Math.max(width, 1),
    height: Math.max(height, 1),
    metadata: {},
    warnings,
    bytesPerPixel: 16,
    decode: async () => {
      const svg = await parse();
      const image = await guarded(() => svg.render());
      const { width, height, pixels } = image;
      image.free();
      svg.free();
      return { width, height, channels: 4, strips: [unpremultiply(pixels)] };
    },
  };
}
