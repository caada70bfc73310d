// Content codings. `node:zlib` has all four, and unlike DecompressionStream it yields output piece
// by piece, so a compression bomb can be stopped at the cap.
import type { Transform } from "node:stream";
import { network } from "../_host/network.ts";
import { HttpError } from "./error.ts";

/** A way to compress a body. */
export type Coding = "gzip" | "deflate" | "br" | "zstd";

/** The codings that this runtime has, from the best. Node has zstd only from 22.15. */
export async function knownCodings(): Promise<Coding[]> {
  const hasZstd = network.native || "createZstdCompress" in await import("node:zlib");
  return [...hasZstd ? ["zstd" as const] : [], "br", "gzip", "deflate"];
}

async function* through(
  transform: Transform,
  chunks: AsyncIterable<Uint8Array>,
): AsyncGenerator<Uint8Array> {
  const { pipeline } = await import("node:stream");
  // A failure at either end destroys the transform, and so comes out of the loop.
  yield* pipeline(chunks, transform, () => {});
}

/** Compresses chunks, flushing after each so that a live stream is not held back. */
export async function* compressChunks(
  chunks: AsyncIterable<Uint8Array>,
  coding: Coding,
): AsyncGenerator<Uint8Array> {
  const zlib = await import("node:zlib");
  const { constants } = zlib;
  if (coding === "zstd" && !zlib.createZstdCompress) {
    throw new HttpError("invalid_option", "zstd needs Node 22.15 or later");
  }
  const create = {
    gzip: () => zlib.createGzip({ flush: constants.Z_SYNC_FLUSH }),
    deflate: () => zlib.createDeflate({ flush: constants.Z_SYNC_FLUSH }),
    // Brotli's default level is far too slow for live traffic.
    br: () =>
      zlib.createBrotliCompress({
        flush: constants.BROTLI_OPERATION_FLUSH,
        params: { [constants.BROTLI_PARAM_QUALITY]: 4 },
      }),
    zstd: () => zlib.createZstdCompress({ flush: constants.ZSTD_e_flush }),
  }[coding];
  yield* through(create(), chunks);
}

/** Undoes one coding. One that is unknown is left as it is, as browsers leave it. */
export async function* decompressChunks(
  chunks: AsyncIterable<Uint8Array>,
  coding: string,
): AsyncGenerator<Uint8Array> {
  const source = chunks[Symbol.asyncIterator]();
  const first = await source.next();
  if (first.done) return;
  let sourceFailed = false;
  const readNext = (): Promise<IteratorResult<Uint8Array>> =>
    source.next().catch((error) => {
      sourceFailed = true;
      throw error;
    });
  async function* all(): AsyncGenerator<Uint8Array> {
    try {
      for (let next: IteratorResult<Uint8Array> = first; !next.done; next = await readNext()) {
        yield next.value;
      }
    } finally {
      await source.return?.();
    }
  }
  const zlib = await import("node:zlib");
  // Some servers leave out the zlib header that "deflate" calls for.
  const inflate = (first.value[0] & 0x8f) === 8 ? zlib.createInflate : zlib.createInflateRaw;
  const create = new Map<string, () => Transform>([
    ["gzip", zlib.createGunzip],
    ["x-gzip", zlib.createGunzip],
    ["deflate", inflate],
    ["br", zlib.createBrotliDecompress],
    ["zstd", () => zlib.createZstdDecompress()],
  ]).get(coding);
  try {
    yield* create ? through(create(), all()) : all();
  } catch (cause) {
    throw sourceFailed
      ? cause
      : new HttpError("decoding", `the body is not valid ${coding}`, { status: 400, cause });
  }
}
