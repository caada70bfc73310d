// Reads what a JPEG says before its first scan (T.81 B.2.1).
import { ByteReader, concatBytes, dataView, hasSignature } from "../../_core/bytes.ts";
import { JpegError } from "../error.ts";
import { Frame } from "./frame.ts";
import { MARKER, splitNibbles } from "./markers.ts";
import {
  type Density,
  extensionGuidOf,
  GUID_BYTES,
  type JpegMetadata,
  SIGNATURES,
} from "./metadata.ts";
import { damaged, nextSegment, type Segment, truncated } from "./segments.ts";

/** A file's structure and metadata. */
export interface JpegHeader {
  /** Steps are not filled in: they may come later in the file. */
  frame: Frame;
  /** Each component's quantisation table. */
  tableIds: number[];
  progressive: boolean;
  colour: "grey" | "ycbcr" | "rgb" | "cmyk" | "ycck";
  /** The feature, if any, that puts the file beyond our decoder. */
  unsupported?: string;
  metadata: JpegMetadata;
  /** Everything up to the first scan. */
  segments: Segment[];
}

/** A header with more is refused. */
export const MOST_SEGMENTS = 2 ** 16;
/** libjpeg opens nothing higher, so such a height only holds the place for the real one. */
const TALLEST = 65500;
/** DNL and the end marker, and a little padding. */
export const TAIL_BYTES = 256;
/** JFIF's units of density (T.871 section 10.1), in those to an inch. */
const UNITS_PER_INCH = new Map([[1, 1], [2, 2.54]]);

/** Whether a marker is one of SOF0 to SOF15. */
export function isFrameMarker(marker: number): boolean {
  const isInRange = marker >= MARKER.SOF0 && marker <= MARKER.SOF15;
  return isInRange && marker !== MARKER.DHT && marker !== MARKER.DAC;
}

function readDensity(jfif: Uint8Array | undefined): Density | undefined {
  if (!jfif) return undefined;
  const reader = new ByteReader(jfif);
  const [_version, units, x, y] = [2, 1, 2, 2].map((size) => reader.uint(size));
  const factor = UNITS_PER_INCH.get(units);
  const isUsable = factor && reader.remaining >= 0 && x > 0 && y > 0;
  return isUsable ? { x: x * factor, y: y * factor } : undefined;
}

/** What follows a signature, in each segment that has it. */
export function payloadsOf(segments: Segment[], marker: number, signature: string): Uint8Array[] {
  return segments.filter((s) => s.marker === marker && hasSignature(s.payload, signature))
    .map(({ payload }) => payload.subarray(signature.length));
}

/** The extension that a packet names, if all of it is there. */
function readExtendedXmp(segments: Segment[], xmp?: Uint8Array): Uint8Array | undefined {
  const all = payloadsOf(segments, MARKER.APP1, SIGNATURES.extendedXmp);
  const guid = all.length > 0 && extensionGuidOf(xmp);
  const pieces = all.filter((piece) => guid && hasSignature(piece, guid)).map((piece) => {
    const reader = new ByteReader(piece, GUID_BYTES);
    return { total: reader.uint(4), offset: reader.uint(4), data: piece.subarray(reader.offset) };
  }).sort((a, b) => a.offset - b.offset);
  const whole = concatBytes(pieces.map(({ data }) => data));
  return whole.length === pieces[0]?.total ? whole : undefined;
}

function readMetadata(segments: Segment[]): JpegMetadata {
  const metadata: JpegMetadata = {};
  const [jfif] = payloadsOf(segments, MARKER.APP0, SIGNATURES.jfif);
  const density = readDensity(jfif);
  if (density) metadata.density = density;
  for (const kind of ["exif", "xmp"] as const) {
    const [block] = payloadsOf(segments, MARKER.APP1, SIGNATURES[kind]);
    if (block) metadata[kind] = block;
  }
  const extendedXmp = readExtendedXmp(segments, metadata.xmp);
  if (extendedXmp) metadata.extendedXmp = extendedXmp;
  const resources = payloadsOf(segments, MARKER.APP13, SIGNATURES.iptc);
  if (resources.length > 0) metadata.iptc = concatBytes(resources);
  const pieces = payloadsOf(segments, MARKER.APP2, SIGNATURES.icc).sort((a, b) => a[0] - b[0]);
  if (pieces.length > 0) metadata.icc = concatBytes(pieces.map((piece) => piece.subarray(2)));
  const comments = payloadsOf(segments, MARKER.COM, "");
  if (comments.length > 0) metadata.comment = new TextDecoder().decode(concatBytes(comments));
  return metadata;
}

/** The standard does not say what components mean, so this goes by convention. */
function guessColour(frame: Frame, tableIds: number[], segments: Segment[]): JpegHeader["colour"] {
  const transform = payloadsOf(segments, MARKER.APP14, "Adobe")[0]?.at(6);
  if (frame.components.length === 1) return "grey";
  if (frame.components.length === 4) {
    if (transform !== undefined) return transform === 0 ? "cmyk" : "ycck";
    // Only chroma would be coded more coarsely than both the first component and black.
    const [first, second, , black] = frame.components
      .map(({ across, down }, i) => [across, down, tableIds[i]].join());
    return first === black && first !== second ? "ycck" : "cmyk";
  }
  if (payloadsOf(segments, MARKER.APP0, SIGNATURES.jfif).length > 0) return "ycbcr";
  if (transform !== undefined) return transform === 0 ? "rgb" : "ycbcr";
  return String.fromCharCode(...frame.components.map(({ id }) => id)) === "RGB" ? "rgb" : "ycbcr";
}

function findUnsupported({ marker, payload }: Segment, frame: Frame): string | undefined {
  if (marker >= MARKER.JPG) return "arithmetic coding";
  if (marker > MARKER.SOF2) return "lossless or hierarchical coding";
  if (payload[0] !== 8) return `${payload[0]}-bit samples`;
  if (frame.components.length === 2) return "two components";
  const isFractional = frame.components
    .some(({ across, down }) => frame.mcuWidth / 8 % across || frame.mcuHeight / 8 % down);
  return isFractional ? "fractional sampling" : undefined;
}

/** Whether a frame header's height may only hold the place for the one in DNL. */
export function isPlaceholderHeight(height: number): boolean {
  return height === 0 || height >= TALLEST;
}

/** Whether a file has a DNL marker in its last `TAIL_BYTES`. */
export function endsInDnl(bytes: Uint8Array): boolean {
  const tail = bytes.subarray(-TAIL_BYTES);
  return tail.some((byte, i) => byte === 0xff && tail[i + 1] === MARKER.DNL);
}

/** The height in DNL (B.2.5). Finding it takes a pass over the first scan, which needs a reason. */
function findLateHeight(bytes: Uint8Array, scan: Segment, stated: number): number | undefined {
  if (!isPlaceholderHeight(stated) && !endsInDnl(bytes)) return undefined;
  let segment = nextSegment(bytes, scan.end);
  while (segment && segment.marker >= MARKER.RST0 && segment.marker < MARKER.SOI) {
    segment = nextSegment(bytes, segment.end);
  }
  return segment?.marker === MARKER.DNL ? new ByteReader(segment.payload).uint(2) : undefined;
}

/** Reads a file's header, allocating nothing that depends on the picture's size. */
export function readHeader(bytes: Uint8Array): JpegHeader {
  if (!hasSignature(bytes, "\xff\xd8")) {
    throw new JpegError("invalid_image", "decode", "the data does not start as a JPEG does");
  }
  const segments: Segment[] = [];
  let segment = nextSegment(bytes, 2);
  while (segment?.marker !== MARKER.SOS) {
    if (!segment || segment.marker === MARKER.EOI) throw truncated();
    if (segments.push(segment) > MOST_SEGMENTS) throw damaged("the header has too many segments");
    segment = nextSegment(bytes, segment.end);
  }
  const frameHeader = segments.find(({ marker }) => isFrameMarker(marker));
  if (!frameHeader) throw damaged("the frame header is missing");
  // SOF (B.2.2): precision, height, width, and the number of components; then three bytes for each.
  const { payload } = frameHeader;
  const count = payload[5];
  if (!(count >= 1 && count <= 4) || payload.length < 6 + 3 * count) {
    throw damaged("the frame header is malformed");
  }
  const statedHeight = dataView(payload).getUint16(1);
  const height = findLateHeight(bytes, segment, statedHeight) || statedHeight;
  const width = dataView(payload).getUint16(3);
  if (width === 0 || height === 0) throw damaged(`the size is ${width}x${height}`);

  const entries = Array.from({ length: count }, (_, i) => payload.subarray(6 + 3 * i));
  const components = entries.map(([id, sampling]) => {
    const factors = splitNibbles(sampling);
    if (factors.some((f) => f < 1 || f > 4)) throw damaged("a sampling factor is out of range");
    // Factors are relative, so those of a lone component mean nothing.
    const [across, down] = count === 1 ? [1, 1] : factors;
    return { id, across, down, steps: [] };
  });
  const frame = new Frame(width, height, components);
  const tableIds = entries.map((entry) => entry[2]);
  return {
    frame,
    tableIds,
    // SOF2, SOF6, SOF10 and SOF14.
    progressive: (frameHeader.marker & 3) === 2,
    colour: guessColour(frame, tableIds, segments),
    unsupported: findUnsupported(frameHeader, frame),
    metadata: readMetadata(segments),
    segments,
  };
}

/** The offset after the file's end marker, if it has one. For kinds we don't read, it is the only check. */
export function findEnd(bytes: Uint8Array, { segments }: JpegHeader): number | undefined {
  let segment: Segment | undefined = segments.at(-1);
  while (segment && segment.marker !== MARKER.EOI) segment = nextSegment(bytes, segment.end);
  return segment?.end;
}

/** A file's subsampling, if it is one that our encoder can write. */
export function subsamplingOf({ frame }: JpegHeader): string | undefined {
  const factors = frame.components.map(({ across, down }) => `${across}${down}`).join();
  return { "11,11,11": "444", "21,11,11": "422", "22,11,11": "420" }[factors];
}
