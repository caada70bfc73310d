// The one table of formats. CONTRIBUTING.md says how to add one.
import { hasSignature } from "../_core/bytes.ts";
import { isBitmap } from "./_formats/bmp/sniff.ts";
import { isAvif, isHeif } from "./_formats/heif/sniff.ts";
import { isIcon } from "./_formats/ico/sniff.ts";
import { isPcx } from "./_formats/pcx/sniff.ts";
import { isRawFormat } from "./_formats/raw/sniff.ts";
import { isSvg } from "./_formats/svg/sniff.ts";
import { isTga } from "./_formats/tga/sniff.ts";
import type { Format } from "./format.ts";

/** A format that can be loaded. */
// deno-fmt-ignore
export type ImageFormat =
  | "avif" | "bmp" | "dds" | "exr" | "gif" | "hdr" | "heif" | "ico" | "jpeg" | "jpeg2000" | "jxl"
  | "pcx" | "pfm" | "png" | "pnm" | "psd" | "qoi" | "raw" | "svg" | "tga" | "tiff" | "webp";

/** How much of a file's start is enough to recognise it, but for an SVG with a long preamble. */
export const SNIFF_BYTES = 4096;

function startsWith(...signatures: string[]): Format["sniff"] {
  return (start) => signatures.some((signature) => hasSignature(start, signature));
}

/** For Netpbm's headers, which start with P and may have comments. */
function startsWithText(pattern: RegExp): Format["sniff"] {
  return (start) =>
    hasSignature(start, "P") &&
    pattern.test(String.fromCharCode(...start.subarray(0, SNIFF_BYTES)).replace(/#.*/g, " "));
}

/** The formats, in the order in which they are tried: those with weak signatures come last. */
export const FORMATS: Readonly<Record<ImageFormat, Format>> = {
  jpeg: {
    extensions: "jpg jpeg jpe jfif",
    magickCoders: ["JPEG"],
    sniff: startsWith("\xff\xd8\xff"),
    probe: () => import("./_formats/jpeg/probe.ts"),
    open: () => import("./_formats/jpeg/open.ts"),
  },
  png: {
    extensions: "png apng",
    sniff: startsWith("\x89PNG\r\n\x1a\n"),
    probe: () => import("./_formats/png/probe.ts"),
    open: () => import("./_formats/png/open.ts"),
  },
  gif: {
    extensions: "gif",
    sniff: startsWith("GIF87a", "GIF89a"),
    probe: () => import("./_formats/gif/probe.ts"),
    open: () => import("./_formats/gif/open.ts"),
  },
  tiff: {
    extensions: "tif tiff",
    magickCoders: ["TIFF"],
    sniff: startsWith("II*\0", "MM\0*", "II+\0", "MM\0+"),
    probe: () => import("./_formats/tiff/probe.ts"),
    open: () => import("./_formats/tiff/open.ts"),
  },
  webp: {
    extensions: "webp",
    sniff: (start) => hasSignature(start, "RIFF") && hasSignature(start, "WEBP", 8),
    probe: () => import("./_formats/webp/probe.ts"),
    open: () => import("./_formats/webp/open.ts"),
  },
  jxl: {
    extensions: "jxl",
    magickCoders: ["JXL"],
    sniff: startsWith("\xff\x0a", "\0\0\0\x0cJXL \r\n\x87\n"),
    probe: () => import("./_formats/jxl/probe.ts"),
    open: () => import("./_formats/jxl/open.ts"),
  },
  jpeg2000: {
    extensions: "jp2 jpf jpx j2k j2c",
    magickCoders: ["JP2", "J2K"],
    sniff: startsWith("\0\0\0\x0cjP  \r\n\x87\n", "\xff\x4f\xff\x51"),
    probe: () => import("./_formats/jpeg2000/probe.ts"),
    open: () => import("./_formats/jpeg2000/open.ts"),
  },
  psd: {
    extensions: "psd psb",
    magickCoders: ["PSD"],
    sniff: startsWith("8BPS\0"),
    probe: () => import("./_formats/psd/probe.ts"),
    open: () => import("./_formats/psd/open.ts"),
  },
  qoi: {
    extensions: "qoi",
    magickCoders: ["QOI"],
    sniff: startsWith("qoif\0"),
    probe: () => import("./_formats/qoi/probe.ts"),
    open: () => import("./_formats/qoi/open.ts"),
  },
  hdr: {
    extensions: "hdr",
    sniff: startsWith("#?RADIANCE", "#?RGBE"),
    probe: () => import("./_formats/hdr/probe.ts"),
    open: () => import("./_formats/hdr/open.ts"),
  },
  exr: {
    extensions: "exr",
    isOptional: true,
    magickCoders: ["EXR"],
    sniff: startsWith("v/1\x01"),
    probe: () => import("./_formats/exr/probe.ts"),
    open: () => import("./_formats/exr/open.ts"),
  },
  dds: {
    extensions: "dds",
    isOptional: true,
    magickCoders: ["DDS"],
    sniff: startsWith("DDS |\0\0\0"),
    probe: () => import("./_formats/dds/probe.ts"),
    open: () => import("./_formats/dds/open.ts"),
  },
  raw: {
    extensions:
      "3fr arw cr2 cr3 dcr dng erf iiq kdc mef mos nef nrw orf pef raf raw rw2 rwl sr2 srf srw",
    isOptional: true,
    magickCoders: ["DNG"],
    sniff: isRawFormat,
    probe: () => import("./_formats/raw/probe.ts"),
    open: () => import("./_formats/raw/open.ts"),
  },
  avif: {
    extensions: "avif avifs",
    magickCoders: ["AVIF"],
    sniff: isAvif,
    probe: () => import("./_formats/heif/probe.ts"),
    open: () => import("./_formats/heif/open.ts"),
  },
  heif: {
    extensions: "heic heics heif heifs hif",
    magickCoders: ["HEIC"],
    sniff: isHeif,
    probe: () => import("./_formats/heif/probe.ts"),
    open: () => import("./_formats/heif/open.ts"),
  },
  tga: {
    extensions: "tga",
    magickCoders: ["TGA"],
    sniff: isTga,
    probe: () => import("./_formats/tga/probe.ts"),
    open: () => import("./_formats/tga/open.ts"),
  },
  ico: {
    extensions: "ico",
    sniff: isIcon,
    probe: () => import("./_formats/ico/probe.ts"),
    open: () => import("./_formats/ico/open.ts"),
  },
  bmp: {
    extensions: "bmp dib",
    magickCoders: ["BMP"],
    sniff: isBitmap,
    probe: () => import("./_formats/bmp/probe.ts"),
    open: () => import("./_formats/bmp/open.ts"),
  },
  pnm: {
    extensions: "pam pbm pgm pnm ppm",
    sniff: startsWithText(/^P([1-6]\s+\d+\s+\d+\s|7\s+(WIDTH|HEIGHT|DEPTH|MAXVAL|TUPLTYPE))/),
    probe: () => import("./_formats/pnm/probe.ts"),
    open: () => import("./_formats/pnm/open.ts"),
  },
  pfm: {
    extensions: "pfm",
    isOptional: true,
    sniff: startsWithText(/^P[Ff]\s+\d+\s+\d+\s+[-+]?[\d.]/),
    probe: () => import("./_formats/pfm/probe.ts"),
    open: () => import("./_formats/pfm/open.ts"),
  },
  pcx: {
    extensions: "pcx",
    isOptional: true,
    magickCoders: ["PCX"],
    sniff: isPcx,
    probe: () => import("./_formats/pcx/probe.ts"),
    open: () => import("./_formats/pcx/open.ts"),
  },
  svg: {
    extensions: "svg",
    sniff: isSvg,
    probe: () => import("./_formats/svg/probe.ts"),
    open: () => import("./_formats/svg/open.ts"),
  },
};
