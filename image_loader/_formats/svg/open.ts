import { hasSignature } from "../../../_core/bytes.ts";
import { type Deadline, isAbrupt } from "../../deadline.ts";
import { importResvg } from "../../deps.ts";
import { ImageError } from "../../error.ts";
import type { OpenContext, Opened } from "../../format.ts";
import { type ImageFile, imageFile } from "../../image_file.ts";
import { withLibrary } from "../../opening.ts";
import { RGBA } from "../../raster.ts";
import { placeOnCanvas } from "../_shared/canvas.ts";
import { findFonts, lacksGlyphs } from "./fonts.ts";
import { prepareSvg } from "./prepare.ts";
import { withAbsoluteSize } from "./size.ts";
import { decodeXml, GZIP } from "./sniff.ts";
import { unpackSvg } from "./svgz.ts";

async function guarded<T>(deadline: Deadline, work: () => T): Promise<T> {
  try {
    return await deadline.interrupt(work);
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

async function openDrawing(bytes: Uint8Array, context: OpenContext): Promise<ImageFile> {
  const { deadline } = context;
  const { Resvg } = await importResvg(deadline);
  const source = decodeXml(hasSignature(bytes, GZIP) ? await unpackSvg(bytes) : bytes);
  const { draft, finish, embeddedPixels, background, lacking } = await prepareSvg(
    withAbsoluteSize(source),
    context,
  );
  const hasText = /<(\w+:)?text[\s>]/.test(draft);
  const font = hasText ? findFonts(draft) : { fontBuffers: [] };
  const parse = (text: string, options = {}): Promise<InstanceType<typeof Resvg>> =>
    guarded(deadline, () => new Resvg(text, { font, background, ...options }));
  // Parsing twice is cheap, and leaves nothing to free if the picture is never decoded.
  const measured = await parse(draft);
  const own = {
    width: Math.max(Math.round(measured.width), 1),
    height: Math.max(Math.round(measured.height), 1),
  };
  measured.free();
  const warnings = [];
  if (hasText && font.fontBuffers.length === 0) {
    warnings.push("its text was left out: no font could be read");
  } else if (lacksGlyphs(draft)) {
    warnings.push("its Chinese, Japanese or Korean text may be missing: no font for it was found");
  }
  if (/<image\b[^<>]*href\s*=\s*["'](?!\s*data:)/.test(draft)) {
    warnings.push("the images that it links to were left out");
  }
  if (lacking.length > 0) {
    const names = [...new Set(lacking)].join(", ");
    warnings.push(`it uses what cannot be drawn here, so check the picture: ${names}`);
  }
  return imageFile({
    ...own,
    warnings,
    bytesPerPixel: 16,
    codedPixels: embeddedPixels,
    origin: { kind: "drawing" },
    decode: async ({ size = own }) => {
      const isOwn = size.width === own.width && size.height === own.height;
      // The longer side is the less rounded.
      const mode = size.width >= size.height ? "width" : "height";
      const svg = await parse(await finish(), isOwn ? {} : { fitTo: { mode, value: size[mode] } });
      const image = await guarded(deadline, () => svg.render());
      const { width, height, pixels } = image;
      image.free();
      svg.free();
      return placeOnCanvas(
        { width, height, ...RGBA, strips: [unpremultiply(pixels)] },
        0,
        0,
        size,
      );
    },
  });
}

/** Opens an SVG at its own size; without one, at that of its view box or else of its content. */
export function open(bytes: Uint8Array, context: OpenContext): Opened {
  return withLibrary("resvg", () => openDrawing(bytes, context));
}
