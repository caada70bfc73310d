import { dataView } from "../../../_core/bytes.ts";
import type { ImageFile } from "../../decoder.ts";
import { TRUNCATED } from "../../error.ts";
import { placeOnCanvas } from "../canvas.ts";
import { type Chunk, damaged, findChunk, readChunks } from "./chunks.ts";
import { readPngMetadata } from "./metadata.ts";
import { decodePngRows, type PngLayout } from "./rows.ts";

const INDEXED = 3;
const COLOUR_TYPES: Record<number, { samples: number; depths: number[] }> = {
  0: { samples: 1, depths: [1, 2, 4, 8, 16] },
  2: { samples: 3, depths: [8, 16] },
  [INDEXED]: { samples: 1, depths: [1, 2, 4, 8] },
  4: { samples: 2, depths: [8, 16] },
  6: { samples: 4, depths: [8, 16] },
};

function indexedPalette(colours: Uint8Array | undefined, alphas?: Uint8Array): Uint8Array {
  if (!colours) throw damaged("the palette is missing");
  return new Uint8Array(1024).map((_, i) =>
    i % 4 === 3 ? alphas?.[i >> 2] ?? 255 : colours[3 * (i >> 2) + i % 4] ?? 0
  );
}

function greyPalette(depth: number, clearLevel: number | undefined): Uint8Array {
  return new Uint8Array(1024).map((_, i) =>
    i % 4 < 3 ? (i >> 2) * 255 / (2 ** depth - 1) : i >> 2 === clearLevel ? 0 : 255
  );
}

function readLayout(chunks: Chunk[]): PngLayout & { grey: boolean } {
  const header = findChunk(chunks, "IHDR");
  if (!header || header.length < 13) throw damaged("the header is missing");
  const [depth, type, compression, filtering, interlace] = header.subarray(8);
  if (!COLOUR_TYPES[type]?.depths.includes(depth) || compression || filtering || interlace > 1) {
    throw damaged("the header is malformed");
  }
  const { samples } = COLOUR_TYPES[type];
  const clear = findChunk(chunks, "tRNS");
  const palette = type === INDEXED
    ? indexedPalette(findChunk(chunks, "PLTE"), clear)
    : samples === 1 && (depth < 8 || depth === 8 && clear)
    ? greyPalette(depth, clear?.[1])
    : undefined;
  // A palette of greys makes a grey picture, unless an RGB profile says what they look like.
  const grey = type === INDEXED
    ? !findChunk(chunks, "iCCP") && palette!.every((v, i) => i % 4 === 3 || v === palette![i & ~3])
    : samples <= 2;
  return {
    width: dataView(header).getUint32(0),
    height: dataView(header).getUint32(4),
    depth,
    samples,
    interlaced: interlace === 1,
    channels: clear || samples % 2 === 0 ? 4 : grey ? 1 : 3,
    grey,
    palette,
    key: new Uint8Array(8).map((_, i) => clear?.[depth === 16 ? i : 2 * i + 1] ?? 0),
  };
}

/** The first frame of an animation whose IDAT picture is only a stand-in for other viewers. */
function separateFirstFrame(
  chunks: Chunk[],
): { region: number[]; parts: Uint8Array[] } | undefined {
  const types = chunks.map(({ type }) => type);
  const first = types.indexOf("fcTL");
  if (!types.includes("acTL") || first < types.indexOf("IDAT") || chunks[first].data.length < 20) {
    return undefined;
  }
  const next = types.indexOf("fcTL", first + 1);
  return {
    region: [4, 8, 12, 16].map((at) => dataView(chunks[first].data).getUint32(at)),
    parts: chunks.slice(first, next < 0 ? undefined : next).filter(({ type }) => type === "fdAT")
      .map(({ data }) => data.subarray(4)),
  };
}

/** Opens a PNG or APNG. */
export function openPng(bytes: Uint8Array): ImageFile {
  const chunks = readChunks(bytes);
  const layout = readLayout(chunks);
  const metadata = readPngMetadata(chunks);
  const stillParts = chunks.filter(({ type }) => type === "IDAT").map(({ data }) => data);
  return {
    width: layout.width,
    height: layout.height,
    metadata,
    bytesPerPixel: layout.interlaced ? layout.channels : 0,
    decode() {
      if (stillParts.length === 0) throw damaged(TRUNCATED);
      const { region: [width, height, x, y], parts } = separateFirstFrame(chunks) ??
        { region: [layout.width, layout.height, 0, 0], parts: stillParts };
      if (!width || !height || x + width > layout.width || y + height > layout.height) {
        throw damaged("the first frame lies outside the picture");
      }
      const { channels, grey } = layout;
      const strips = decodePngRows({ ...layout, width, height }, parts);
      return placeOnCanvas(
        { width, height, channels, grey, strips, icc: metadata.icc },
        x,
        y,
        layout,
      );
    },
  };
}
