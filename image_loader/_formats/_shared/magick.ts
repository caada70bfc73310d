// The formats that ImageMagick decodes for us. It is told the format, and never guesses one.
import type { Density } from "../../../jpeg/mod.ts";
import { inksToSrgb } from "../../_colour/to_srgb.ts";
import { type Deadline, isAbrupt } from "../../deadline.ts";
import { importMagick, type Magick } from "../../deps.ts";
import { ImageError, TRUNCATED } from "../../error.ts";
import type { OpenContext } from "../../format.ts";
import { type ImageFile, imageFile } from "../../image_file.ts";
import { layoutOf, type Raster } from "../../raster.ts";

type Image = ReturnType<Magick["MagickImage"]["create"]>;

const STRIP_BYTES = 2 ** 18;
/** Warnings that mean lost pixels. The others are about tags and the like. */
const LOSS =
  /premature|unexpected ?end|insufficient|not enough|corrupt|truncat|bad code word|line length mismatch/i;
const SHORT =
  /premature|unexpected ?end|insufficient|not enough|truncat|read error|end of (file|data)/i;

/** ImageMagick holds a picture in more memory than our own decoders do. */
const USUAL_BYTES_PER_PIXEL = 10;

function loadMagick({ deadline, magickCoders }: OpenContext): Promise<Magick> {
  const policy = `<policymap>
    <policy domain="delegate" rights="none" pattern="*"/>
    <policy domain="coder" rights="none" pattern="*"/>
    <policy domain="coder" rights="read" pattern="{${magickCoders}}"/>
  </policymap>`;
  return importMagick(deadline, policy);
}

function failure(coder: string, message: string, cause?: unknown): ImageError {
  const detail = message.replace(/ ?(`[^`]*' )?@ (error|warning|fatal)\/.*/s, "");
  if (/memory|resources|exceeds ?limit/i.test(detail)) {
    return new ImageError("too_large", coder, `it is too large for its decoder (${detail})`, {
      cause,
    });
  }
  if (/not ?(configured|supported)|unsupported/i.test(detail)) {
    return new ImageError(
      "unsupported",
      coder,
      `it uses something that the decoder lacks (${detail})`,
      { cause },
    );
  }
  const reason = SHORT.test(detail) ? TRUNCATED : "the decoder rejects it";
  return new ImageError("damaged", coder, `${reason} (${detail})`, { cause });
}

/** Reads one frame, or only its header. The caller disposes of the image. */
async function read(
  magick: Magick,
  bytes: Uint8Array,
  coder: string,
  how: "ping" | "read",
  { range, frame = 0 }: MagickOptions,
  deadline: Deadline,
): Promise<Image> {
  const settings = new magick.MagickReadSettings({
    format: coder as Magick["MagickFormat"][keyof Magick["MagickFormat"]],
    frameIndex: frame,
    frameCount: 1,
  });
  settings.setDefine("bmp:ignore-filesize", "true");
  settings.setDefine("psd:alpha-unblend", "off");
  settings.setDefine("dng:use-camera-wb", "true");
  range?.forEach((value, i) =>
    settings.setDefine(`quantum:${i ? "maximum" : "minimum"}`, String(value))
  );
  const image = magick.MagickImage.create();
  const losses: string[] = [];
  image.onWarning = ({ error }) => {
    if (how === "read" && LOSS.test(error.message)) losses.push(error.message);
  };
  try {
    await deadline.interrupt(() => image[how](bytes, settings));
    if (losses.length > 0) throw new Error(losses[0]);
    return image;
  } catch (error) {
    // The library's heap can no longer be trusted. A pool then replaces the thread.
    if (isAbrupt(error)) throw error;
    image.dispose();
    throw failure(coder, error instanceof Error ? error.message : String(error), error);
  }
}

function densityOf({ density: { x, y, units } }: Image, magick: Magick): Density | undefined {
  if (units === magick.DensityUnit.Undefined) return undefined;
  const factor = units === magick.DensityUnit.PixelsPerCentimeter ? 2.54 : 1;
  return { x: x * factor, y: y * factor };
}

function* stripsOf(image: Image, channels: string): Generator<Uint8Array> {
  try {
    const { width, height } = image;
    const step = Math.ceil(STRIP_BYTES / width / channels.length);
    for (let y = 0; y < height; y += step) {
      const rows = Math.min(step, height - y);
      yield image.getPixels((pixels) => pixels.toByteArray(0, y, width, rows, channels))!;
    }
  } finally {
    image.dispose();
  }
}

function rasterOf(
  image: Image,
  magick: Magick,
  deadline: Deadline,
  icc?: Uint8Array,
): Raster | Promise<Raster> {
  const { ColorSpace } = magick;
  const { width, height, hasAlpha, colorSpace } = image;
  if (colorSpace === ColorSpace.CMYK) {
    const strips = stripsOf(image, hasAlpha ? "CMYKA" : "CMYK");
    return inksToSrgb({ width, height, hasAlpha, strips, icc }, deadline);
  }
  const grey = colorSpace === ColorSpace.Gray || colorSpace === ColorSpace.LinearGray;
  // A profile says what RGB values mean. Without one, linear light and Lab need converting.
  if (!grey && colorSpace !== ColorSpace.sRGB && !(icc && colorSpace === ColorSpace.RGB)) {
    image.colorSpace = ColorSpace.sRGB;
  }
  const colours = grey ? "R" : "RGB";
  const channels = hasAlpha ? "RGBA" : colours;
  const strips = stripsOf(image, channels);
  return { width, height, ...layoutOf(grey, hasAlpha), icc, strips };
}

/** Options for `openWithMagick`. */
export interface MagickOptions {
  /** The profile that applies if the file has none of its own. */
  fallbackProfile?: Uint8Array;
  /** The floating-point samples that become 0 and 255. */
  range?: [number, number];
  /** Which frame or page, from 0. */
  frame?: number;
  /** Roughly the memory that this coder takes for each pixel, if it is more than usual. */
  bytesPerPixel?: number;
}

function profileOf(image: Image, name: string): Uint8Array | undefined {
  return image.getProfile(name)?.data.slice();
}

/** Opens a file with ImageMagick. The table of formats must name `coder`. */
export async function openWithMagick(
  bytes: Uint8Array,
  coder: string,
  context: OpenContext,
  options: MagickOptions = {},
): Promise<ImageFile> {
  const { deadline } = context;
  const magick = await loadMagick(context);
  const header = await read(magick, bytes, coder, "ping", options, deadline);
  const [exif, xmp, icc = options.fallbackProfile] = ["exif", "xmp", "icc"].map((name) =>
    profileOf(header, name)
  );
  const file = imageFile({
    width: header.width,
    height: header.height,
    orientation: header.orientation || "exif",
    metadata: { exif, xmp, icc, density: densityOf(header, magick) },
    bytesPerPixel: options.bytesPerPixel ?? USUAL_BYTES_PER_PIXEL,
    async decode() {
      const image = await read(magick, bytes, coder, "read", options, deadline);
      // Some formats keep their profile behind the pixels, where a ping does not look.
      return await rasterOf(image, magick, deadline, icc ?? profileOf(image, "icc"));
    },
  });
  header.dispose();
  return file;
}
