import { dataView } from "../../../_core/bytes.ts";
import { fromHex } from "../../../_core/shims.ts";
import { METADATA_LIMITS } from "../../../jpeg/internal.ts";
import type { JpegMetadata } from "../../../jpeg/mod.ts";
import { profileFromCodePoints } from "../../_colour/code_points.ts";
import { ImageError } from "../../error.ts";
import { type Chunk, findChunk } from "./chunks.ts";
import { inflateWhole } from "./kernels.ts";

const INCHES_PER_METRE = 100 / 2.54;

/** Broken metadata is no reason to lose the picture. */
function inflateOrDrop(compressed: Uint8Array): Uint8Array | undefined {
  try {
    return inflateWhole(compressed, METADATA_LIMITS.icc);
  } catch (error) {
    if (error instanceof ImageError) return undefined;
    throw error;
  }
}

function afterZero(bytes: Uint8Array): Uint8Array {
  return bytes.subarray(bytes.indexOf(0) + 1);
}

function findText(chunks: Chunk[], keyword: RegExp): Uint8Array | undefined {
  const chunk = chunks.find(({ type, data }) =>
    /^(tEXt|zTXt|iTXt)$/.test(type) && keyword.test(String.fromCharCode(...data.subarray(0, 32)))
  );
  if (!chunk) return undefined;
  const rest = afterZero(chunk.data);
  if (chunk.type === "tEXt") return rest;
  if (chunk.type === "zTXt") return inflateOrDrop(rest.subarray(1));
  const text = afterZero(afterZero(rest.subarray(2)));
  return rest[0] ? inflateOrDrop(text) : text;
}

/** ImageMagick and GIMP store blocks as text: a name, a length, and then hexadecimal digits. */
function findRawProfile(chunks: Chunk[], names: string): Uint8Array | undefined {
  const text = new TextDecoder().decode(findText(chunks, RegExp(`^Raw profile type (${names})\0`)));
  const digits = text.trim().split(/\s+/).slice(2).join("");
  return digits && digits.length % 2 === 0 && !/[^\da-f]/i.test(digits)
    ? fromHex(digits)
    : undefined;
}

/** A PNG's metadata. Like most viewers, this ignores gAMA and cHRM. */
export function readPngMetadata(chunks: Chunk[]): JpegMetadata {
  const [iccp, cicp, phys] = ["iCCP", "cICP", "pHYs"].map((type) => findChunk(chunks, type));
  const perInch = (at: number): number => dataView(phys!).getUint32(at) / INCHES_PER_METRE;
  return {
    exif: findChunk(chunks, "eXIf") ?? findRawProfile(chunks, "exif|APP1"),
    xmp: findText(chunks, /^XML:com\.adobe\.xmp\0/) ?? findRawProfile(chunks, "xmp"),
    icc: iccp && inflateOrDrop(afterZero(iccp).subarray(1)) ||
      cicp && profileFromCodePoints(cicp[0], cicp[1]),
    density: phys?.[8] === 1 ? { x: perInch(0), y: perInch(4) } : undefined,
  };
}
