// An SVG under gzip.
import { concatBytes } from "../../../_core/bytes.ts";
import { streamOf } from "../../../_core/shims.ts";
import { ImageError } from "../../error.ts";
import { sniffFormat } from "../../sniff.ts";

const MOST_BYTES = 2 ** 27;
const START_BYTES = 2 ** 16;
/** Some runtimes expand each piece whole, to a thousand times its size. */
const PIECE_BYTES = 2 ** 12;

/** What a gzip file holds; it stops when it has more than `limit` bytes. */
async function gunzip(bytes: Uint8Array, limit: number): Promise<Uint8Array> {
  function* pieces(): Generator<Uint8Array<ArrayBuffer>> {
    for (let at = 0; at < bytes.length; at += PIECE_BYTES) yield bytes.slice(at, at + PIECE_BYTES);
  }
  const reader = streamOf(pieces()).pipeThrough(new DecompressionStream("gzip")).getReader();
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

/** Whether a gzip file starts as an SVG does. */
export async function holdsSvg(bytes: Uint8Array): Promise<boolean> {
  return await gunzip(bytes, START_BYTES).then(
    (start) => sniffFormat(start) === "svg",
    () => false,
  );
}

/** The SVG in a gzip file. */
export async function unpackSvg(bytes: Uint8Array): Promise<Uint8Array> {
  const svg = await gunzip(bytes, MOST_BYTES).catch((cause) => {
    throw new ImageError("damaged", "SVG", "its compressed data is corrupt or truncated", {
      cause,
    });
  });
  if (svg.length <= MOST_BYTES) return svg;
  throw new ImageError("too_large", "SVG", `it unpacks to more than ${MOST_BYTES / 2 ** 20} MiB`);
}
