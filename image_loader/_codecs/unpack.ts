// Compressed text and metadata, for which the runtime's decoders and a library are fast enough.
import { concatBytes } from "../../_core/bytes.ts";
import { streamOf } from "../../_core/shims.ts";
import type { Deadline } from "../deadline.ts";
import { importBrotli } from "../deps.ts";

/** Some runtimes expand each piece whole, to a thousand times its size. */
const DEFLATE_PIECE_BYTES = 2 ** 12;
const BROTLI_PIECE_BYTES = 2 ** 16;
/** A block that unpacks to more is left out. */
export const MOST_METADATA_BYTES = 2 ** 24;

/** The warning for a block that `unpackMetadata` gave up on. */
export const UNREADABLE_METADATA = "some of its metadata could not be read, and was left out";

/** What a stream holds; it stops when it has more than `limit` bytes. Rejects if it is corrupt. */
export async function inflate(
  bytes: Uint8Array,
  format: CompressionFormat,
  limit: number,
): Promise<Uint8Array> {
  function* pieces(): Generator<Uint8Array<ArrayBuffer>> {
    for (let at = 0; at < bytes.length; at += DEFLATE_PIECE_BYTES) {
      yield bytes.slice(at, at + DEFLATE_PIECE_BYTES);
    }
  }
  const reader = streamOf(pieces()).pipeThrough(new DecompressionStream(format)).getReader();
  const parts = [];
  for (let size = 0; size <= limit;) {
    const { done, value } = await reader.read();
    if (done) break;
    parts.push(value);
    size += value.length;
  }
  await reader.cancel().catch(() => {});
  return concatBytes(parts);
}

async function unpackBrotli(
  compressed: Uint8Array,
  deadline: Deadline,
): Promise<Uint8Array | undefined> {
  const { BrotliDecStream, BrotliStreamResultCode } = await importBrotli(deadline);
  const stream = new BrotliDecStream();
  const pieces = [];
  try {
    for (let at = 0; at <= compressed.length && stream.total_out() <= MOST_METADATA_BYTES;) {
      const input = compressed.subarray(at, at + BROTLI_PIECE_BYTES);
      const result = stream.decompress(input, BROTLI_PIECE_BYTES);
      const { buf, code, input_offset } = result;
      result.free();
      pieces.push(buf);
      at += input_offset;
      if (code === BrotliStreamResultCode.ResultSuccess) return concatBytes(pieces);
      if (code === BrotliStreamResultCode.NeedsMoreInput && input.length === 0) break;
    }
  } catch {
    // Broken metadata is no reason to lose the picture.
  } finally {
    stream.free();
  }
}

/** A block of metadata under one of HTTP's content codings, unless it is broken or far too large. */
export async function unpackMetadata(
  block: Uint8Array,
  coding: string,
  deadline: Deadline,
): Promise<Uint8Array | undefined> {
  if (coding === "br") return await unpackBrotli(block, deadline);
  // Writers differ on whether "deflate" has zlib's header.
  for (const format of ["deflate", "gzip", "deflate-raw"] as const) {
    const content = await inflate(block, format, MOST_METADATA_BYTES).catch(() => undefined);
    if (content) return content.length <= MOST_METADATA_BYTES ? content : undefined;
  }
}
