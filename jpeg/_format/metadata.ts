// The segments that describe a picture without affecting its pixels.
import { concatBytes, latin1 } from "../../_core/bytes.ts";
import { MARKER, MAX_PAYLOAD, segment, uint16, uint32 } from "./markers.ts";

/** Pixels per inch. */
export interface Density {
  /** Across, 1 to 65535. */
  x: number;
  /** Down, 1 to 65535. */
  y: number;
}

/** What a JPEG can say about its picture. */
export interface JpegMetadata {
  /** Free text, stored as UTF-8. */
  comment?: string;
  /** The intended print size. */
  density?: Density;
  /** An EXIF block from its TIFF header (`II` or `MM`) on, of at most 65527 bytes. */
  exif?: Uint8Array;
  /** An XMP packet of at most 65504 bytes. */
  xmp?: Uint8Array;
  /** The rest of a larger packet. `xmp` must give its MD5 as `xmpNote:HasExtendedXMP`. */
  extendedXmp?: Uint8Array;
  /** IPTC captions and credits, as the Photoshop image resources (`8BIM`) that hold them. */
  iptc?: Uint8Array;
  /** An ICC colour profile of at most 16 MB. */
  icc?: Uint8Array;
}

/** What each kind of block starts with, in its segment. */
export const SIGNATURES = {
  jfif: "JFIF\0",
  exif: "Exif\0\0",
  xmp: "http://ns.adobe.com/xap/1.0/\0",
  extendedXmp: "http://ns.adobe.com/xmp/extension/\0",
  icc: "ICC_PROFILE\0",
  iptc: "Photoshop 3.0\0",
  mpf: "MPF\0",
  gainMap: "urn:iso:std:iso:ts:21496:-1\0",
} as const;

const ICC_PIECE_BYTES = MAX_PAYLOAD - SIGNATURES.icc.length - 2;
/** A piece of extended XMP follows its GUID, the whole's length, and its own offset (XMP part 3, 1.1.3.1). */
export const GUID_BYTES = 32;
const XMP_PIECE_BYTES = MAX_PAYLOAD - SIGNATURES.extendedXmp.length - GUID_BYTES - 8;

/** The largest block of each kind that a file can hold. */
export const METADATA_LIMITS = {
  exif: MAX_PAYLOAD - SIGNATURES.exif.length,
  xmp: MAX_PAYLOAD - SIGNATURES.xmp.length,
  icc: 255 * ICC_PIECE_BYTES,
  extendedXmp: 2 ** 26,
  iptc: 2 ** 24,
} as const;

/** The name by which a packet refers to its extension. */
export function extensionGuidOf(xmp: Uint8Array | undefined): string | undefined {
  const text = new TextDecoder().decode(xmp?.slice());
  return /:HasExtendedXMP(?:\s*=\s*["']|>\s*)([\dA-F]{32})/i.exec(text)?.[1];
}

function pieces(bytes: Uint8Array | undefined, size: number): Uint8Array[] {
  if (!bytes) return [];
  const length = Math.ceil(bytes.length / size);
  return Array.from({ length }, (_, i) => bytes.subarray(i * size, (i + 1) * size));
}

function extendedXmpSegments({ xmp, extendedXmp }: JpegMetadata): Uint8Array[] {
  if (!extendedXmp) return [];
  const name = latin1(SIGNATURES.extendedXmp + extensionGuidOf(xmp));
  return pieces(extendedXmp, XMP_PIECE_BYTES).map((piece, i) =>
    segment(MARKER.APP1, name, uint32(extendedXmp.length), uint32(i * XMP_PIECE_BYTES), piece)
  );
}

/** The segments that hold a comment. */
export function commentSegments(comment?: string): Uint8Array[] {
  return pieces(new TextEncoder().encode(comment), MAX_PAYLOAD)
    .map((piece) => segment(MARKER.COM, piece));
}

/** The start of a file: its first marker, the metadata, and a JFIF header, which says "YCbCr or grey". */
export function fileStart(metadata: JpegMetadata, isJfif = true): Uint8Array {
  const { comment, density, exif, xmp, icc, iptc } = metadata;
  const version = [1, 1];
  const noThumbnail = [0, 0];
  const resolution = density
    ? [1, ...uint16(Math.round(density.x)), ...uint16(Math.round(density.y))]
    : [0, ...uint16(1), ...uint16(1)];
  return concatBytes([
    [0xff, MARKER.SOI],
    isJfif ? segment(MARKER.APP0, latin1(SIGNATURES.jfif), version, resolution, noThumbnail) : [],
    exif?.length ? segment(MARKER.APP1, latin1(SIGNATURES.exif), exif) : [],
    xmp?.length ? segment(MARKER.APP1, latin1(SIGNATURES.xmp), xmp) : [],
    ...extendedXmpSegments(metadata),
    ...pieces(icc, ICC_PIECE_BYTES).map((piece, i, all) =>
      segment(MARKER.APP2, latin1(SIGNATURES.icc), [i + 1, all.length], piece)
    ),
    ...pieces(iptc, MAX_PAYLOAD - SIGNATURES.iptc.length)
      .map((piece) => segment(MARKER.APP13, latin1(SIGNATURES.iptc), piece)),
    ...commentSegments(comment),
  ]);
}
