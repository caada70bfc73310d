// The codecs of our own that a HEIF's pictures can have. Each is loaded when a file needs it.
import type { StillCodec } from "../../_codecs/still_codec.ts";
import type { Item } from "./container.ts";
import { lineageOf } from "./contents.ts";

/** By item type. */
const CODECS = new Map<string, () => Promise<StillCodec>>([
  ["av01", async () => (await import("../../_codecs/av1/codec.ts")).av1],
  ["hvc1", async () => (await import("../../_codecs/hevc/codec.ts")).hevc],
]);

/** The codec of a picture, or of its first tile, if it is one of ours. */
export async function codecOf(picture: Item): Promise<StillCodec | undefined> {
  return await CODECS.get(lineageOf(picture).at(-1)!.type)?.();
}
