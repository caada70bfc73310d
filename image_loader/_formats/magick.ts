// The formats that ImageMagick decodes for us. It is told the format, and never guesses one.
import type { Density } from "../../jpeg/mod.ts";
import { inksToSrgb } from "../_colour/colour_profile.ts";
import { beforeDeadline, isAbrupt } from "../deadline.ts";
import type { ImageFile, Raster } from "../decoder.ts";
import { importMagick, type Magick, once } from "../deps.ts";
import { ImageError, TRUNCATED } from "../error.ts";

// deno-fmt-ignore
const CODERS = [
  "AVIF", "BMP", "DDS", "DNG", "EXR", "HEIC", "J2K", "JP2", "JPEG", "JXL", "PCX", "PSD", "QOI",
  "TGA", "TIFF",
] as const;

/** A raster format that ImageMagick is allowed to read. */
export type Coder = typeof CODERS[number];

type Image = ReturnType<Magick["MagickImage"]["create"]>;

const STRIP_BYTES = 2 ** 18;
/** Warnings that mean lost pixels. The others are about tags and the like. */
const LOSS =
  /premature|unexpected ?end|insufficient|not enough|corrupt|truncat|bad code word|line length mismatch/i;
const SHORT =
  /premature|unexpected ?end|insufficient|not enough|truncat|read error|end of (file|data)/i;

const loadMagick = once(() =>
  importMagick(`<policymap>
    <policy domain="delegate" rights="none" pattern="*"/>
    <policy domain="coder" rights="none" pattern="*"/>
    <policy domain="coder" rights="read" pattern="{${CODERS}}"/>
  </policymap>`)
);

function failure(coder: Coder, message: string, cause?: unknown): ImageError {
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
  coder: Coder,
  how: "ping" | "read",
  { range, frame = 0 }: MagickOptions,
): Promise<Image> {
  const settings = new magick.MagickReadSettings({
    format: coder,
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
    await beforeDeadline(() => image[how](bytes, settings));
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

function rasterOf(image: Image, magick: Magick, icc?: Uint8Array): Raster | Promise<Raster> {
  const { ColorSpace } = magick;
  const { width, height, hasAlpha, colorSpace } = image;
  if (colorSpace === ColorSpace.CMYK) {
    const strips = stripsOf(image, hasAlpha ? "CMYKA" : "CMYK");
    return inksToSrgb({ width, height, channels: 4, strips, icc }, hasAlpha);
  }
  const grey = colorSpace === ColorSpace.Gray || colorSpace === ColorSpace.LinearGray;
  // A profile says what RGB values mean. Without one, linear light and Lab need converting.
  if (!grey && colorSpace !== ColorSpace.sRGB && !(icc && colorSpace === ColorSpace.RGB)) {
    image.colorSpace = ColorSpace.sRGB;
  }
  const colours = grey ? "R" : "RGB";
  const channels = hasAlpha ? "RGBA" : colours;
  const strips = stripsOf(image, channels);
  return { width, height, channels: channels.length as 1 | 3 | 4, grey, icc, strips };
}

/** Options for `openWithMagick`. */
export interface MagickOptions {
  /** The profile that applies if the file has none of its own. */
  fallbackProfile?: Uint8Array;
  /** The floating-point samples that become 0 and 255. */
  range?: [number, number];
  /** Which frame or page, from 0. */
  frame?: number;
}

/** Opens a file with ImageMagick. */
export async function openWithMagick(
  bytes: Uint8Array,
  coder: Coder,
  options: MagickOptions = {},
): Promise<ImageFile> {
  const magick = await loadMagick();
  const header = await read(magick, bytes, coder, "ping", options);
  const profilesOf = (image: Image): ImageFile["metadata"] => {
    const [exif, xmp, icc] = ["exif", "xmp", "icc"].map((name) =>
      image.getProfile(name)?.data.slice()
    );
    return { exif, xmp, icc: icc ?? options.fallbackProfile, density: densityOf(image, magick) };
  };
  const file: ImageFile = {
    width: header.width,
    height: header.height,
    // A HEIF's container says how to turn it, and the decoder obeys. Its EXIF tag only repeats that.
    orientation: coder === "HEIC" || coder === "AVIF" ? 1 : header.orientation || undefined,
    metadata: profilesOf(header),
    bytesPerPixel: { JXL: 40, DNG: 24, EXR: 16, JP2: 20, J2K: 20 }[coder as string] ?? 10,
    async decode() {
      const image = await read(magick, bytes, coder, "read", options);
      // Some formats keep their metadata behind the pixels, where a ping does not look.
      file.metadata = { ...profilesOf(image), ...withoutGaps(file.metadata) };
      return await rasterOf(image, magick, file.metadata.icc);
    },
  };
  header.dispose();
  return file;
}

function withoutGaps<T extends object>(values: T): Partial<T> {
  return Object.fromEntries(Object.entries(values).filter(([, value]) => value)) as Partial<T>;
}
