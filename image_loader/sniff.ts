// Tells formats apart by their first bytes.
import { hasSignature, uint24 } from "../_core/bytes.ts";

/** A format that can be loaded. */
// deno-fmt-ignore
export type ImageFormat =
  | "avif" | "bmp" | "dds" | "exr" | "gif" | "hdr" | "heif" | "ico" | "jpeg" | "jpeg2000" | "jxl"
  | "pcx" | "pfm" | "png" | "pnm" | "psd" | "qoi" | "raw" | "svg" | "tga" | "tiff" | "webp";

/** How much of a file's start is enough to recognise it, but for an SVG with a long preamble. */
export const SNIFF_BYTES = 4096;

const SIGNATURES: [ImageFormat, string][] = [
  ["jpeg", "\xff\xd8\xff"],
  ["png", "\x89PNG\r\n\x1a\n"],
  ["gif", "GIF87a"],
  ["gif", "GIF89a"],
  ["tiff", "II*\0"],
  ["tiff", "MM\0*"],
  ["tiff", "II+\0"],
  ["tiff", "MM\0+"],
  ["jxl", "\xff\x0a"],
  ["jxl", "\0\0\0\x0cJXL \r\n\x87\n"],
  ["jpeg2000", "\0\0\0\x0cjP  \r\n\x87\n"],
  ["jpeg2000", "\xff\x4f\xff\x51"],
  ["psd", "8BPS\0"],
  ["qoi", "qoif\0"],
  ["hdr", "#?RADIANCE"],
  ["hdr", "#?RGBE"],
  ["exr", "v/1\x01"],
  ["dds", "DDS |\0\0\0"],
  // Fujifilm's, Panasonic's and Olympus's. Most others are TIFFs until their tags are read.
  ["raw", "FUJIFILMCCD-RAW"],
  ["raw", "IIU\0"],
  ["raw", "IIRO\x08\0"],
  ["raw", "IIRS\x08\0"],
  ["raw", "MMOR\0\0"],
];
/** How a gzip file starts. */
export const GZIP = "\x1f\x8b\x08";
const BMP_HEADER_SIZES = [12, 16, 40, 52, 56, 64, 108, 124];
const IMAGE_EXTENSION =
  /\.(a?png|avifs?|bmp|dib|gif|hdr|hei[cf]s?|hif|ico|j2[ck]|jfif|jp[2efx]|jpe?g|jxl|p[abgnp]m|ps[bd]|qoi|svg|tga|tiff?|webp)$/i;

/** Whether a file's name promises an image. */
export function hasImageExtension(name: string): boolean {
  return IMAGE_EXTENSION.test(name);
}

// deno-fmt-ignore
const UNREADABLE_EXTENSIONS = new Set([
  "3fr", "ai", "arw", "bpg", "cin", "cr2", "cr3", "crw", "cur", "dcm", "dcr", "dds", "djvu", "dng",
  "dpx", "emf", "eps", "erf", "exr", "fit", "fits", "flif", "hdp", "icns", "iff", "iiq", "jb2",
  "jbig", "jls", "jng", "jxr", "jxs", "kdc", "kra", "ktx", "ktx2", "lbm", "mef", "miff", "mng",
  "mos", "mrw", "nef", "nrw", "ora", "orf", "pct", "pcx", "pef", "pfm", "pict", "raf", "ras", "raw",
  "rw2", "rwl", "sgi", "sr2", "srf", "srw", "svgz", "wbmp", "wdp", "wmf", "x3f", "xbm", "xcf", "xpm",
  "xwd",
]);

/** Whether a file is named as an image of a rarer kind. If its content is not recognised, it cannot be read. */
export function hasUnreadableExtension(name: string): boolean {
  return UNREADABLE_EXTENSIONS.has(/\.(\w+)$/.exec(name)?.[1].toLowerCase() ?? "");
}

/** The text of an XML file, by its byte-order mark or else its declaration. */
export function decodeXml(bytes: Uint8Array): string {
  const marked = ["\xff\xfe", "\xfe\xff"].findIndex((mark) => hasSignature(bytes, mark));
  if (marked >= 0) {
    return new TextDecoder(["utf-16le", "utf-16be"][marked]).decode(bytes).trimStart();
  }
  const start = String.fromCharCode(...bytes.subarray(0, 128));
  const declared = /^<\?xml[^>]*encoding=["']((?!utf-16)[\w-]+)/i.exec(start)?.[1];
  try {
    return new TextDecoder(declared).decode(bytes).trimStart();
  } catch {
    return new TextDecoder().decode(bytes).trimStart();
  }
}

/** Whether the first element is `svg`. A web page with a drawing in it is no image. */
function isSvg(bytes: Uint8Array): boolean {
  const text = decodeXml(bytes.subarray(0, 2 ** 16));
  if (!text.startsWith("<")) return false;
  const first = /<([a-z][\w:-]*)/i.exec(text.replace(/<!--.*?(-->|$)/gs, ""))?.[1];
  return /^(\w+:)?svg$/.test(first ?? "");
}

/** PCX's signature is one byte, so the fields after it must make sense too. */
function isPcx(bytes: Uint8Array): boolean {
  const [manufacturer, version, encoding, depth] = bytes;
  const planes = bytes[65];
  return manufacturer === 10 && version <= 5 && encoding <= 1 && [1, 2, 4, 8].includes(depth) &&
    planes >= 1 && planes <= 4;
}

/** An icon or a cursor: a count of entries, of which the first lies behind them all. */
function isIcon(bytes: Uint8Array): boolean {
  const count = bytes[4];
  if (!(count > 0) || bytes[5] !== 0) return false;
  if (hasSignature(bytes, "\0\0\x01\0")) return bytes[11] === 0;
  const firstAt = uint24(bytes, 18);
  return hasSignature(bytes, "\0\0\x02\0") && firstAt >= 6 + 16 * count && bytes[21] === 0;
}

/** A DIB has no signature, but its header's size, one plane, and a usual depth. */
function isDib(bytes: Uint8Array): boolean {
  const hasHeaderSize = BMP_HEADER_SIZES.includes(bytes[0]) && hasSignature(bytes, "\0\0\0", 1);
  const planesAt = bytes[0] === BMP_HEADER_SIZES[0] ? 8 : 12;
  const depth = bytes[planesAt + 2];
  return hasHeaderSize && hasSignature(bytes, "\x01\0", planesAt) &&
    [1, 2, 4, 8, 16, 24, 32].includes(depth) && bytes[planesAt + 3] === 0;
}

/**
 * The format of a file, by its content. TGA has no signature, and that of a compressed SVG is
 * gzip's, so these two go by `name`. A camera raw file that is built as a TIFF counts as one, a
 * cursor as `ico`, and a DIB as `bmp`.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { sniffFormat } from "./sniff.ts";
 *
 * assert.equal(sniffFormat(new TextEncoder().encode("GIF89a")), "gif");
 * assert.equal(sniffFormat(new TextEncoder().encode("Dear Ann,")), undefined);
 * ```
 */
export function sniffFormat(bytes: Uint8Array, name = ""): ImageFormat | undefined {
  const signed = SIGNATURES.find(([, signature]) => hasSignature(bytes, signature));
  if (signed) return signed[0];
  if (hasSignature(bytes, "RIFF") && hasSignature(bytes, "WEBP", 8)) return "webp";
  if (hasSignature(bytes, "BM") && BMP_HEADER_SIZES.includes(bytes[14]) && bytes[15] === 0) {
    return "bmp";
  }
  if (hasSignature(bytes, "ftyp", 4)) {
    const brands = String.fromCharCode(...bytes.subarray(8, bytes[3]));
    if (brands.startsWith("crx ")) return "raw";
    if (/^(.{4})*avi[fs]/s.test(brands)) return "avif";
    return /^(.{4})*(hei[cxms]|hev[cx]|mif[123]|msf1)/s.test(brands) ? "heif" : undefined;
  }
  if (/\.tga$/i.test(name) && bytes[1] <= 1 && [1, 2, 3, 9, 10, 11].includes(bytes[2])) {
    return "tga";
  }
  if (isIcon(bytes)) return "ico";
  if (isDib(bytes)) return "bmp";
  if (hasSignature(bytes, "P")) {
    const start = String.fromCharCode(...bytes.subarray(0, SNIFF_BYTES)).replace(/#.*/g, " ");
    if (/^P([1-6]\s+\d+\s+\d+\s|7\s+(WIDTH|HEIGHT|DEPTH|MAXVAL|TUPLTYPE))/.test(start)) {
      return "pnm";
    }
    if (/^P[Ff]\s+\d+\s+\d+\s+[-+]?[\d.]/.test(start)) return "pfm";
  }
  if (isPcx(bytes)) return "pcx";
  if (/\.svgz?$/i.test(name) && hasSignature(bytes, GZIP)) return "svg";
  return isSvg(bytes) ? "svg" : undefined;
}
