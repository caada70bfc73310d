// One image from start to end.
import type { LibraryName } from "../../_host/mod.ts";
import {
  asImageError,
  Deadline,
  type Helpers,
  type OpenImage,
  type Opening,
  startOpening,
} from "../../image_loader/internal.ts";
import type { ImageFormat } from "../../image_loader/mod.ts";
import { JpegError } from "../../jpeg/internal.ts";
import { asConvertError } from "../_failure.ts";
import { ConvertError } from "../error.ts";
import { DEFAULT_QUALITY, type ImageSettings, MOST_PAGES } from "../options.ts";
import type { Conversion, Written } from "./conversion.ts";
import { encodeAnew, type Encoded } from "./encode.ts";
import { type Geometry, planGeometry } from "./geometry.ts";
import { inSteps, type OnProgress } from "./progress.ts";

/** A finished JPEG. */
export interface Converted {
  /** The file. */
  data: Uint8Array<ArrayBuffer>;
  /** Its width in pixels. */
  width: number;
  /** Its height in pixels. */
  height: number;
  /** What the source turned out to be. */
  format: ImageFormat;
  /** Whether it is the source, recoded or turned upright without any loss. */
  lossless: boolean;
  /** What was left out, such as later pages. */
  warnings: string[];
  /** Of a camera raw file: whether it was made from the camera's own JPEG, or from the sensor's data. */
  raw?: "embedded" | "developed";
  /** Whether it was made of the source's embedded thumbnail, as `thumbnail` allows. */
  fromThumbnail?: true;
  /** With `allPages`, of a source that has several: each one's JPEG. The fields above are the first's. */
  pages?: Converted[];
}

/**
 * What keeps a job within its memory and its time. It may turn a job down before any decoding, with
 * a word of its own, which is then the job's result.
 */
export interface Supervisor<Refusal extends string = never> {
  deadline: Deadline;
  /** Is asked before the library that decodes a picture is loaded. */
  admitLibrary?(library: LibraryName): Refusal | undefined;
  /** Waits until about `bytes` of memory may be used. It is asked once the header has been read. */
  admitMemory?(bytes: number): Refusal | undefined | Promise<Refusal | undefined>;
  /** Threads that the job may share its work with. */
  helpers?: Helpers;
  /** Hears shares below 1. The end is for the caller to tell. */
  onProgress?: OnProgress;
}

/** Tokens and output of a detailed photo. */
const ENCODER_BYTES_PER_PIXEL = 3;
const COEFFICIENT_BYTES_PER_PIXEL = 6;
/** A JPEG that grew is recoded, which holds its coefficients twice. No claim was made for that. */
const MOST_PIXELS_RECODED_UNASKED = 2 ** 26;

function estimateMemory(
  image: OpenImage,
  { target, whole }: Geometry,
  fileBytes: number,
  settings: ImageSettings,
): number {
  // All coefficients are held once for several scans, and twice for several tries or for recoding.
  const copies = settings.maxBytes || settings.lossless
    ? 2
    : +(!!settings.progressive || settings.effort === "best");
  const outputBytesPerPixel = ENCODER_BYTES_PER_PIXEL + copies * COEFFICIENT_BYTES_PER_PIXEL +
    (image.orientation === 1 ? 0 : 3) + (settings.shrinkToFit ? 3 : 0);
  const decoded = image.origin.kind === "drawing" ? whole : image;
  return 3 * fileBytes + decoded.width * decoded.height * image.bytesPerPixel +
    target.width * target.height * outputBytesPerPixel;
}

function explainMisfit(cause: JpegError, settings: ImageSettings): ConvertError {
  const advice = settings.shrinkToFit
    ? "leave its metadata out with --strip (strip), or raise the limit"
    : "make the picture smaller with --shrink-to-fit (shrinkToFit) or --max-width (maxWidth)";
  return new ConvertError("does_not_fit", `${cause.message}; ${advice}`, { cause });
}

function importLossless(): Promise<typeof import("./lossless.ts")> {
  return import("./lossless.ts");
}

/** Whether a source is a JPEG whose pixels are to be turned, and no more. */
function needsOnlyTurning({ image, geometry, settings }: Conversion): boolean {
  return image.format === "jpeg" && image.orientation !== 1 && !geometry.resamples &&
    !settings.reencode;
}

/** Whether the options ask for a smaller file than the default ones give. */
function asksForSmaller({ quality, effort }: ImageSettings): boolean {
  return quality < DEFAULT_QUALITY || effort === "best";
}

/** The source without loss, for one whose new encoding is larger than itself. */
async function withoutLoss(
  conversion: Conversion,
  { looksDifferent }: Encoded,
): Promise<Written | undefined> {
  const { settings, geometry: { size } } = conversion;
  if (needsOnlyTurning(conversion)) {
    return asksForSmaller(settings) ? (await importLossless()).turnOnly(conversion) : undefined;
  }
  const mayRecode = !settings.reencode && size.width * size.height <= MOST_PIXELS_RECODED_UNASKED;
  if (looksDifferent || !mayRecode) return undefined;
  return (await importLossless()).recodeInstead(conversion);
}

async function write(conversion: Conversion): Promise<Written & { lossless: boolean }> {
  const { bytes, settings } = conversion;
  if (settings.lossless) {
    return { ...await (await importLossless()).recodeOnly(conversion), lossless: true };
  }
  if (needsOnlyTurning(conversion) && !asksForSmaller(settings)) {
    const turned = await (await importLossless()).turnOnly(conversion);
    const { maxBytes = Infinity } = settings;
    if (turned && turned.data.length <= maxBytes) return { ...turned, lossless: true };
  }
  const encoded = await encodeAnew(conversion);
  const hasGrown = encoded.data.length > bytes.length;
  const recoded = hasGrown ? await withoutLoss(conversion, encoded) : undefined;
  const isBetter = recoded && recoded.data.length < encoded.data.length;
  return isBetter ? { ...recoded, lossless: true } : { ...encoded, lossless: false };
}

/** Gives nothing if there is no thumbnail that will do, or if it is damaged. */
async function writeThumbnail(conversion: Conversion): Promise<Written | undefined> {
  try {
    const small = await (await import("./thumbnail.ts")).ofThumbnail(conversion);
    return small && await encodeAnew(small);
  } catch (error) {
    if (Object(asImageError(error)).code === "damaged") return undefined;
    throw error;
  }
}

/** Finishes opening a file, unless its library is turned down. */
async function admitted<File extends object, Refusal extends string>(
  { library, finish }: Opening<File>,
  supervisor: Supervisor<Refusal>,
): Promise<File | Refusal> {
  return (library && supervisor.admitLibrary?.(library)) ?? await finish();
}

async function convertPage<Refusal extends string>(
  file: Uint8Array,
  settings: ImageSettings,
  name: string | undefined,
  supervisor: Supervisor<Refusal>,
): Promise<Converted | Refusal> {
  const { deadline, helpers, onProgress } = supervisor;
  const { maxPixels, page } = settings;
  const image = await admitted(
    await startOpening(file, { maxPixels, page, name, deadline }),
    supervisor,
  );
  if (typeof image === "string") return image;
  const { format, origin, range } = image;
  const geometry = planGeometry(image, settings);
  const refusal = await supervisor.admitMemory?.(
    estimateMemory(image, geometry, file.length, settings),
  );
  if (refusal) return refusal;
  const mapOpening = settings.hdr && range.kind === "gain map"
    ? await range.open({ helpers })
    : undefined;
  const map = mapOpening && await admitted(mapOpening, supervisor);
  if (typeof map === "string") return map;
  const bytes = origin.kind === "jpeg" ? origin.bytes : file;
  const conversion = { bytes, image, settings, geometry, map, deadline, helpers, onProgress };
  const small = settings.thumbnail ? await writeThumbnail(conversion) : undefined;
  const written = small ? { ...small, lossless: false } : await write(conversion);
  deadline.check();
  const { data, width, height, warnings, lossless } = written;
  const raw = origin.kind === "raw" && { raw: origin.picture };
  return {
    data,
    width,
    height,
    format,
    warnings,
    lossless,
    ...raw,
    ...small && { fromThumbnail: true },
  };
}

async function convertAllPages<Refusal extends string>(
  bytes: Uint8Array,
  settings: ImageSettings,
  name: string | undefined,
  supervisor: Supervisor<Refusal>,
): Promise<Converted | Refusal> {
  const { maxPixels } = settings;
  const first = await admitted(
    await startOpening(bytes, { maxPixels, name, deadline: supervisor.deadline }),
    supervisor,
  );
  if (typeof first === "string") return first;
  const { count } = first.pages;
  if (count > MOST_PAGES) {
    const reason = `it has ${count}, and the limit is ${MOST_PAGES}; take one with --page (page)`;
    throw new ConvertError("too_large", `Cannot convert all pages: ${reason}`);
  }
  const pages: Converted[] = [];
  for (let page = 1; page <= count; page++) {
    const { admitMemory, onProgress } = supervisor;
    const own = {
      ...supervisor,
      // A job claims memory once.
      admitMemory: page === 1 ? admitMemory : undefined,
      onProgress: onProgress && ((share: number) => onProgress((page - 1 + share) / count)),
    };
    const converted = await convertPage(bytes, { ...settings, page }, name, own);
    if (typeof converted === "string") return converted;
    pages.push(converted);
  }
  return count > 1 ? { ...pages[0], pages } : pages[0];
}

/** Converts a file's bytes. */
export async function runPipeline<Refusal extends string = never>(
  bytes: Uint8Array,
  settings: ImageSettings,
  name?: string,
  supervisor: Supervisor<Refusal> = { deadline: new Deadline() },
): Promise<Converted | Refusal> {
  const convertFile = settings.allPages ? convertAllPages : convertPage;
  const onProgress = supervisor.onProgress && inSteps(supervisor.onProgress);
  try {
    return await convertFile(bytes, settings, name, { ...supervisor, onProgress });
  } catch (error) {
    const isMisfit = error instanceof JpegError && error.code === "does_not_fit";
    throw isMisfit ? explainMisfit(error, settings) : asConvertError(asImageError(error));
  }
}
