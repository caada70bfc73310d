// JPEG XL through jxl-oxide, for what ImageMagick lacks: more than 8 bits, and a count of frames.
import { turned } from "../../_metadata/change.ts";
import { type Deadline, isAbrupt } from "../../deadline.ts";
import { importJxl, type JxlOxide } from "../../deps.ts";
import { ImageError, noSuchPage, TRUNCATED } from "../../error.ts";
import type { OpenContext } from "../../format.ts";
import { type ImageFile, imageFile, STANDARD_RANGE } from "../../image_file.ts";
import type { Signals } from "../../raster.ts";
import { open as openPng, signalsOfPng } from "../png/open.ts";

type JxlImage = InstanceType<JxlOxide["JxlImage"]>;

async function withImage<T>(
  bytes: Uint8Array,
  deadline: Deadline,
  use: (image: JxlImage) => T,
): Promise<T> {
  const image = new (await importJxl(deadline)).JxlImage();
  try {
    const result = await deadline.interrupt(() => {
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

/** Opens a frame, which comes upright. `colour` is given if it is HDR. */
export async function openWithOxide(
  bytes: Uint8Array,
  context: OpenContext,
  orientation: number,
  colour?: { primaries: number; transfer: number },
): Promise<ImageFile> {
  const { page: frame, deadline } = context;
  const [width, height, count] = await withImage(
    bytes,
    deadline,
    (image) => [image.width!, image.height!, image.numLoadedKeyframes],
  );
  if (frame >= count) throw noSuchPage(frame, count);
  // Its only way to give pixels is as a PNG.
  const render = (): Promise<Uint8Array> =>
    withImage(bytes, deadline, (image) => image.render(frame).encodeToPng());
  const signals = async (): Promise<Signals | undefined> => signalsOfPng(await render(), deadline);
  return imageFile({
    width,
    height,
    orientation: 1,
    applied: { before: turned({ width, height }, orientation), reframings: [{ orientation }] },
    pages: { count, kind: "frames" },
    range: colour ? { kind: "hdr", ...colour, decode: signals } : STANDARD_RANGE,
    bytesPerPixel: 60,
    async decode(hints) {
      const png = await openPng(await render(), { ...context, page: 0 });
      return await (await png.finish()).decode(hints);
    },
  });
}
