// JPEG XL through jxl-oxide, for what ImageMagick lacks: more than 8 bits, and a count of frames.
import { hasSwapped } from "../../_metadata/change.ts";
import { beforeDeadline, isAbrupt } from "../../deadline.ts";
import type { ImageFile } from "../../decoder.ts";
import { importJxl, type JxlOxide } from "../../deps.ts";
import { ImageError, noSuchPage, TRUNCATED } from "../../error.ts";
import { openPng, signalsOfPng } from "../png/png.ts";

type JxlImage = InstanceType<JxlOxide["JxlImage"]>;

async function withImage<T>(bytes: Uint8Array, use: (image: JxlImage) => T): Promise<T> {
  const image = new (await importJxl()).JxlImage();
  try {
    const result = await beforeDeadline(() => {
      image.feedBytes(bytes);
      if (!image.tryInit() || !image.loaded) throw new Error(TRUNCATED);
      image.forceSrgb = false;
      return use(image);
    });
    image.free();
    return result;
  } catch (cause) {
    if (isAbrupt(cause)) throw cause;
    image.free();
    throw new ImageError("damaged", "JXL", cause instanceof Error ? cause.message : String(cause), {
      cause,
    });
  }
}

/** How many frames an animation shows. */
export function countFrames(bytes: Uint8Array): Promise<number> {
  return withImage(bytes, (image) => image.numLoadedKeyframes);
}

/** Opens a frame, which comes upright. `colour` is given if it is HDR. */
export async function openWithOxide(
  bytes: Uint8Array,
  frame: number,
  orientation: number,
  colour?: { primaries: number; transfer: number },
): Promise<ImageFile> {
  const [width, height, count] = await withImage(
    bytes,
    (image) => [image.width!, image.height!, image.numLoadedKeyframes],
  );
  if (frame >= count) throw noSuchPage(frame, count);
  // Its only way to give pixels is as a PNG.
  const render = (): Promise<Uint8Array> =>
    withImage(bytes, (image) => image.render(frame).encodeToPng());
  const reframings = [{ orientation }];
  const before = hasSwapped({ reframings }) ? { width: height, height: width } : { width, height };
  return {
    width,
    height,
    orientation: 1,
    applied: { before, reframings },
    metadata: {},
    pages: { count, kind: "frames" },
    hdr: colour && { ...colour, decode: async (hints) => signalsOfPng(await render(), hints) },
    bytesPerPixel: 60,
    decode: async (hints) => (await openPng(await render())).decode(hints),
  };
}
