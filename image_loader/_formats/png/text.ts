// A PNG's text chunks (PNG 3rd edition, 11.3.3), and the blocks of metadata that hide in them.
import { fromHex } from "../../../_core/shims.ts";
import { METADATA_LIMITS } from "../../../jpeg/internal.ts";
import { ImageError } from "../../error.ts";
import type { Chunk } from "./chunks.ts";
import { inflateWhole } from "./kernels.ts";

/** What all of a file's texts may come to. */
const MOST_BYTES = 2 ** 25;
const MOST_TEXTS = 256;

/** Broken metadata is no reason to lose the picture. */
export function inflateOrDrop(
  compressed: Uint8Array,
  limit: number = METADATA_LIMITS.icc,
): Uint8Array | undefined {
  try {
    return inflateWhole(compressed, limit);
  } catch (error) {
    if (error instanceof ImageError) return undefined;
    throw error;
  }
}

/** What follows a name. */
export function afterZero(bytes: Uint8Array): Uint8Array {
  return bytes.subarray(bytes.indexOf(0) + 1);
}

/** The standard asks for Latin-1, but many programs write UTF-8. */
export function decodeText(bytes: Uint8Array): string {
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes.slice());
  } catch {
    return Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");
  }
}

function contentOf({ type, data }: Chunk, limit: number): Uint8Array | undefined {
  const rest = afterZero(data);
  if (type === "tEXt") return rest;
  if (type === "zTXt") return inflateOrDrop(rest.subarray(1), limit);
  const text = afterZero(afterZero(rest.subarray(2)));
  return rest[0] ? inflateOrDrop(text, limit) : text;
}

/** Each text with its keyword. */
export function readTexts(chunks: Chunk[]): [keyword: string, content: Uint8Array][] {
  const texts: [string, Uint8Array][] = [];
  let room = MOST_BYTES;
  for (
    const chunk of chunks.filter(({ type }) => /^(tEXt|zTXt|iTXt)$/.test(type)).slice(0, MOST_TEXTS)
  ) {
    const content = contentOf(chunk, room);
    // One that could not be read may have taken all the room to find that out.
    room -= content?.length ?? Math.ceil(room / 2);
    const keyword = chunk.data.subarray(0, Math.max(0, chunk.data.indexOf(0)));
    if (content) texts.push([decodeText(keyword), content]);
  }
  return texts;
}

/** ImageMagick and GIMP store blocks as lines: a name, a length, and then hexadecimal digits. */
export function decodeRawProfile(content: Uint8Array | undefined): Uint8Array | undefined {
  const digits = content &&
    decodeText(content).trim().split("\n").slice(2).join("").replace(/\s/g, "");
  const isHex = digits && digits.length % 2 === 0 && !/[^\da-f]/i.test(digits);
  return isHex ? fromHex(digits) : undefined;
}
