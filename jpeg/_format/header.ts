// Reads what a JPEG says before its first scan.
import { concatBytes, dataView, hasSignature } from "../../_core/bytes.ts";
import { JpegError } from "../error.ts";
import { Frame } from "./frame.ts";
import { Marker } from "./markers.ts";
import { type JpegMetadata, SIGNATURES } from "./metadata.ts";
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

const ARITHMETIC_CONDITIONING = 0xcc;

function isFrameMarker(marker: number): boolean {
  return marker >> 4 === 0xc && marker !== Marker.huffmanTables &&
    marker !== ARITHMETIC_CONDITIONING;
}

function payloadsOf(segments: Segment[], marker: number, signature: string): Uint8Array[] {
  return segments.filter((s) => s.marker === marker && hasSignature(s.payload, signature))
    .map(({ payload }) => payload.subarray(signature.length));
}

function readMetadata(segments: Segment[]): JpegMetadata {
  const metadata: JpegMetadata = {};
  const [jfif] = payloadsOf(segments, Marker.jfif, SIGNATURES.jfif);
  if (jfif?.length >= 7 && (jfif[2] === 1 || jfif[2] === 2)) {
    const [x, y] = [3, 5].map((at) => dataView(jfif).getUint16(at) * (jfif[2] === 2 ? 2.54 : 1));
    if (x > 0 && y > 0) metadata.density = { x, y };
  }
  for (const kind of ["exif", "xmp"] as const) {
    const [block] = payloadsOf(segments, Marker.exifOrXmp, SIGNATURES[kind]);
    if (block) metadata[kind] = block;
  }
  const pieces = payloadsOf(segments, Marker.icc, SIGNATURES.icc).sort((a, b) => a[0] - b[0]);
  if (pieces.length > 0) metadata.icc = concatBytes(pieces.map((piece) => piece.subarray(2)));
  const comments = payloadsOf(segments, Marker.comment, "");
  if (comments.length > 0) metadata.comment = new TextDecoder().decode(concatBytes(comments));
  return metadata;
}

/** The standard does not say what components mean, so this goes by convention. */
function guessColour(frame: Frame, tableIds: number[], segments: Segment[]): JpegHeader["colour"] {
  const transform = payloadsOf(segments, Marker.adobe, "Adobe")[0]?.at(6);
  if (frame.components.length === 1) return "grey";
  if (frame.components.length === 4) {
    if (transform !== undefined) return transform === 0 ? "cmyk" : "ycck";
    // Only chroma would be coded more coarsely than both the first component and black.
    const [first, second, , black] = frame.components
      .map(({ across, down }, i) => [across, down, tableIds[i]].join());
    return first === black && first !== second ? "ycck" : "cmyk";
  }
  if (payloadsOf(segments, Marker.jfif, SIGNATURES.jfif).length > 0) return "ycbcr";
  if (transform !== undefined) return transform === 0 ? "rgb" : "ycbcr";
  return String.fromCharCode(...frame.components.map(({ id }) => id)) === "RGB" ? "rgb" : "ycbcr";
}

function findUnsupported({ marker, payload }: Segment, frame: Frame): string | undefined {
  if (marker & 8) return "arithmetic coding";
  if (marker > Marker.progressiveFrame) return "lossless or hierarchical coding";
  if (payload[0] !== 8) return `${payload[0]}-bit samples`;
  if (frame.components.length === 2) return "two components";
  const isFractional = frame.components
    .some(({ across, down }) => frame.mcuWidth / 8 % across || frame.mcuHeight / 8 % down);
  return isFractional ? "fractional sampling" : undefined;
}

/** Reads a file's header, allocating nothing that depends on the picture's size. */
export function readHeader(bytes: Uint8Array): JpegHeader {
  if (!hasSignature(bytes, "\xff\xd8")) {
    throw new JpegError("invalid_image", "decode", "the data does not start as a JPEG does");
  }
  const segments: Segment[] = [];
  for (let offset = 2;;) {
    const segment = nextSegment(bytes, offset);
    if (!segment || segment.marker === Marker.endOfImage) throw truncated();
    if (segment.marker === Marker.startOfScan) break;
    if (segments.push(segment) > 2 ** 16) throw damaged("the header has too many segments");
    offset = segment.end;
  }
  const frameHeader = segments.find(({ marker }) => isFrameMarker(marker));
  if (!frameHeader) throw damaged("the frame header is missing");
  const { payload } = frameHeader;
  const count = payload[5];
  if (!(count >= 1 && count <= 4) || payload.length < 6 + 3 * count) {
    throw damaged("the frame header is malformed");
  }
  const height = dataView(payload).getUint16(1);
  const width = dataView(payload).getUint16(3);
  if (width === 0 || height === 0) throw damaged(`the size is ${width}x${height}`);

  const entries = Array.from({ length: count }, (_, i) => payload.subarray(6 + 3 * i));
  const components = entries.map(([id, sampling]) => {
    const factors = [sampling >> 4, sampling & 15];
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
  while (segment && segment.marker !== Marker.endOfImage) segment = nextSegment(bytes, segment.end);
  return segment?.end;
}

/** A file's subsampling, if it is one that our encoder can write. */
export function subsamplingOf({ frame }: JpegHeader): string | undefined {
  const factors = frame.components.map(({ across, down }) => `${across}${down}`).join();
  return { "11,11,11": "444", "21,11,11": "422", "22,11,11": "420" }[factors];
}
