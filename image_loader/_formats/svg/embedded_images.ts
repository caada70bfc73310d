// The pictures in a drawing's `data:` URLs. The renderer believes their media types, and reads only
// a few formats. Browsers go by the content, and read more.
import { concatBytes, latin1 } from "../../../_core/bytes.ts";
import { joinStrips } from "../../../_core/pixels.ts";
import { fromBase64 } from "../../../_core/shims.ts";
import { uint32 } from "../../../jpeg/internal.ts";
import { type Attribute, type Element, localName, unescapeXml } from "../../_metadata/xml.ts";
import { ImageError } from "../../error.ts";
import type { OpenContext } from "../../format.ts";
import type { ImageFile } from "../../image_file.ts";
import type { Raster } from "../../raster.ts";
import { crc32 } from "../png/chunks.ts";
import { decodeXml } from "./sniff.ts";

/** A picture that the renderer needs as a PNG, and the attribute that holds it. */
export interface Embedded {
  link: Attribute;
  file: ImageFile;
}

const MEDIA_TYPES = new Map([
  ["png", "image/png"],
  ["jpeg", "image/jpeg"],
  ["gif", "image/gif"],
  ["svg", "image/svg+xml"],
]);
/** PNG's colour type, by the number of channels. */
const COLOUR_TYPES = { 1: 0, 3: 2, 4: 6 };
/** A multiple of three, so that pieces of Base64 join without padding. */
const BASE64_PIECE_BYTES = 3 * 2 ** 12;

function chunk(type: string, data: ArrayLike<number>): Uint8Array {
  const body = concatBytes([latin1(type), data]);
  return concatBytes([uint32(data.length), body, uint32(crc32(body))]);
}

async function pngOf(raster: Raster): Promise<Uint8Array> {
  const { width, height, channels } = raster;
  const pixels = joinStrips(raster);
  const stride = width * channels;
  // Each row starts with its filter, which is none.
  const rows = new Uint8Array(height * (1 + stride));
  for (let y = 0; y < height; y++) {
    rows.set(pixels.subarray(y * stride, (y + 1) * stride), y * (1 + stride) + 1);
  }
  const deflated = new Blob([rows]).stream().pipeThrough(new CompressionStream("deflate"));
  return concatBytes([
    latin1("\x89PNG\r\n\x1a\n"),
    chunk("IHDR", [...uint32(width), ...uint32(height), 8, COLOUR_TYPES[channels], 0, 0, 0]),
    chunk("IDAT", new Uint8Array(await new Response(deflated).arrayBuffer())),
    chunk("IEND", []),
  ]);
}

function dataUrlOf(type: string, bytes: Uint8Array): string {
  let url = `data:${type};base64,`;
  for (let at = 0; at < bytes.length; at += BASE64_PIECE_BYTES) {
    url += btoa(String.fromCharCode(...bytes.subarray(at, at + BASE64_PIECE_BYTES)));
  }
  return url;
}

/** What follows the comma of a URL in Base64, without the line breaks that editors put in. */
function base64Of(link: Attribute): string | undefined {
  const [, digits] = unescapeXml(link.value).split(/^\s*data:[^,]*;base64,/i);
  return digits?.replace(/\s|%0[ad]/gi, "").replace(/%3d/gi, "=");
}

/** Gives the pictures their true media types, and returns those that need more. */
export async function findEmbedded(
  elements: Element[],
  context: OpenContext,
  lacking: string[],
): Promise<Embedded[]> {
  const links = elements.filter((element) => /^(image|feImage)$/.test(localName(element)))
    .flatMap(({ attributes }) => attributes.filter(({ name }) => /^(\w+:)?href$/.test(name)));
  const embedded: Embedded[] = [];
  for (const link of links) {
    const digits = base64Of(link);
    if (digits === undefined) continue;
    try {
      const bytes = fromBase64(digits);
      const type = MEDIA_TYPES.get(context.sniffEmbedded(bytes, ".svg") ?? "");
      const isRich = type?.includes("svg") && /<(image|text)\b/.test(decodeXml(bytes));
      if (isRich) lacking.push("text or images in an embedded SVG");
      if (type) link.value = `data:${type};base64,${digits}`;
      else embedded.push({ link, file: await context.openEmbedded(bytes) });
    } catch (error) {
      const isAboutData = error instanceof ImageError || error instanceof SyntaxError ||
        error instanceof DOMException;
      if (!isAboutData) throw error;
      lacking.push("an embedded image");
    }
  }
  return embedded;
}

/** Decodes a picture, and puts it back as a PNG. */
export async function embedAsPng({ link, file }: Embedded): Promise<void> {
  link.value = dataUrlOf("image/png", await pngOf(await file.decode({})));
}
