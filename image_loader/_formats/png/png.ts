import { dataView } from "../../../_core/bytes.ts";
import type { ImageFile } from "../../decoder.ts";
import { TRUNCATED } from "../../error.ts";
import { placeOnCanvas } from "../canvas.ts";
import { type Chunk, damaged, readChunks } from "./chunks.ts";
import { readLayout } from "./layout.ts";
import { readPngMetadata } from "./metadata.ts";
import { decodePngRows } from "./rows.ts";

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
