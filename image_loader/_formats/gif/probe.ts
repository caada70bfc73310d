import { imageFacts, type Probing, readUntil, span } from "../../probing.ts";
import { readGif, shownSize } from "./blocks.ts";

/** Probes a GIF. Its frames can be counted only by walking through all of their data. */
export function* probe(bytes: Uint8Array): Probing {
  const start = yield* readUntil(bytes, (start) => {
    const gif = readGif(start);
    return gif.frames[0]?.data.length > 0 ? gif : undefined;
  });
  if (start) yield { ...shownSize(start), orientation: 1 };
  yield span(0);
  const gif = readGif(bytes);
  const size = shownSize(gif);
  const [first] = gif.frames;
  const coversScreen = first.width === size.width && first.height === size.height;
  return imageFacts(size, {
    pages: gif.frames.length,
    hasAlpha: first.transparent !== undefined || !coversScreen,
    metadata: () => gif.metadata,
  });
}
