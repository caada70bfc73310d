// The order of the encoder's steps, from pixels to the bytes of a file.
import { concatBytes } from "../../_core/bytes.ts";
import type { CanvasPixels, Pixels, PixelStrips } from "../../_core/pixels.ts";
import { mapEach } from "../../_core/shims.ts";
import { isCoded } from "../_format/coded_strips.ts";
import { Frame } from "../_format/frame.ts";
import { END_OF_FILE } from "../_format/markers.ts";
import { fileStart } from "../_format/metadata.ts";
import { Coefficients } from "./coefficients.ts";
import { ColourMeter } from "./colour_meter.ts";
import { Dequantiser, haveSameLayout } from "./dequantiser.ts";
import { fitSize } from "./fit_size.ts";
import { borrowEncoder, type EncoderArena } from "./kernels.ts";
import {
  chooseSubsampling,
  dependsOnPicture,
  type EncodeOptions,
  type EncodeSettings,
  resolveImage,
  resolveOptions,
} from "./options.ts";
import { writeProgressive } from "./progressive.ts";
import { type Quantisation, quantisationFor } from "./quantisation.ts";
import { Quantiser } from "./quantiser.ts";
import { type BlockSource, Sampler } from "./sampler.ts";
import { rowsOf, writeSequential } from "./sequential.ts";

/** Enough blocks to tell which division into scans is smallest. */
const SAMPLE_BLOCKS = 2000;

/** Follows an encoding. */
export interface Observer {
  /** Is called between steps. It may throw, to end the work. */
  onProgress?(): void;
  /** Hears which quality fits `maxBytes`. */
  onFitted?(quality: number): void;
}

/** How an encoding ended. With `"needs 444"` it stopped early, and its chunks are to be thrown away. */
export type Ending = "done" | "needs 444";

/** Options for `encodeChunks`. */
export interface Watching extends Observer {
  /** Whether strips that are being encoded at 4:2:0 are looked at, to stop if they need 4:4:4. */
  watchesColour?: boolean;
}

function planFrame(image: PixelStrips, settings: EncodeSettings): Frame {
  const subsampling = chooseSubsampling(settings, image);
  const components = [1, 2, 3].map((id) => ({ id, across: 1, down: 1, steps: [] }));
  if (image.channels === 1) return new Frame(image.width, image.height, components.slice(0, 1));
  // Halving chroma is written as doubling luma: more luma blocks to each chroma block.
  if (subsampling !== "444") components[0].across = 2;
  if (subsampling === "420") components[0].down = 2;
  return new Frame(image.width, image.height, components);
}

/** Gives the frame the steps of a quality. */
function setQuality(
  { components }: Frame,
  quality: number,
  { effort }: EncodeSettings,
  { content }: BlockSource,
): Quantisation[] {
  const lumaBlocks = components[0].across * components[0].down;
  const quantisations = quantisationFor({ quality, effort, lumaBlocks, content });
  components.forEach((component, index) => component.steps = quantisations[index].steps);
  return quantisations;
}

/** A frame's chunks, between the start and the end of a file. */
function* asFile(body: Iterable<Uint8Array>, settings: EncodeSettings): Generator<Uint8Array> {
  yield fileStart(settings);
  yield* body;
  yield END_OF_FILE.slice();
}

/** The usual way: each row of MCUs goes through all steps while it is in the cache. */
function* encodeRowByRow(
  arena: EncoderArena,
  frame: Frame,
  source: BlockSource,
  settings: EncodeSettings,
): Generator<Uint8Array> {
  const blocks = arena.allocate(frame.rowBytes);
  using quantiser = new Quantiser(
    arena,
    frame,
    setQuality(frame, settings.quality, settings, source),
  );
  const rows = mapEach(source.rows(() => blocks), (row) => {
    if (source.content === "coefficients") quantiser.quantise(row, row);
    else quantiser.transformAndQuantise(row);
    return row;
  });
  yield* asFile(writeSequential(arena, frame, rows, settings), settings);
}

/** For what needs all blocks at once: several scans, a block's neighbours, or several tries. */
function* encodeWhole(
  arena: EncoderArena,
  frame: Frame,
  source: BlockSource,
  settings: EncodeSettings,
  observer: Observer,
  isStopped: () => boolean,
): Generator<Uint8Array> {
  const coefficients = new Coefficients(arena, frame, source);
  if (isStopped()) return;
  const { maxBytes, restartInterval } = settings;
  const blocks = maxBytes === undefined ? coefficients.blocks : arena.allocate(frame.bytes);
  function encodeAt(quality: number): Generator<Uint8Array> {
    observer.onProgress?.();
    coefficients.quantise(setQuality(frame, quality, settings, source), blocks);
    const body = settings.progressive
      ? writeProgressive(arena, frame, blocks, { restartInterval, sampleBlocks: SAMPLE_BLOCKS })
      : writeSequential(arena, frame, rowsOf(frame, blocks), settings);
    return asFile(body, settings);
  }
  if (maxBytes === undefined) return yield* encodeAt(settings.quality);
  const fileAt = (quality: number): Uint8Array => concatBytes([...encodeAt(quality)]);
  const { file, quality } = fitSize(fileAt, settings.quality, maxBytes);
  observer.onFitted?.(quality);
  yield file;
}

/** The same picture, whose rows `meter` looks at as they pass. */
function watched(image: PixelStrips, meter: ColourMeter): PixelStrips {
  const strips = mapEach(image.strips, (strip) => {
    meter.add(strip);
    return strip;
  });
  return { ...image, strips };
}

/** The same blocks, which end early once `isStopped`. */
function stoppable(source: BlockSource, isStopped: () => boolean): BlockSource {
  function* rows(addressOf: (row: number) => number): Generator<number> {
    for (const row of source.rows(addressOf)) {
      yield row;
      if (isStopped()) return;
    }
  }
  return { content: source.content, rows };
}

/** The bytes of a JPEG, piece by piece. */
export function* encodeChunks(
  image: PixelStrips & { whole?: Uint8Array },
  settings: EncodeSettings,
  watching: Watching = {},
): Generator<Uint8Array, Ending> {
  using arena = borrowEncoder();
  let isStopped = (): boolean => false;
  if (dependsOnPicture(settings, image)) {
    const meter = new ColourMeter(arena, image, settings.background);
    if (image.whole) {
      meter.add(image.whole);
      if (meter.needs444) settings = { ...settings, subsampling: "444" };
    } else if (watching.watchesColour) {
      image = watched(image, meter);
      isStopped = () => meter.needs444;
    }
  }
  const frame = planFrame(image, settings);
  const { strips } = image;
  const blocks = isCoded(strips) && haveSameLayout(strips.frame, frame)
    ? new Dequantiser(arena, strips)
    : new Sampler(arena, frame, image, settings);
  const source = stoppable(blocks, isStopped);
  const needsWhole = settings.progressive || settings.effort === "best" ||
    settings.maxBytes !== undefined;
  const chunks = needsWhole
    ? encodeWhole(arena, frame, source, settings, watching, isStopped)
    : encodeRowByRow(arena, frame, source, settings);
  for (const chunk of chunks) {
    if (isStopped()) break;
    yield chunk;
  }
  return isStopped() ? "needs 444" : "done";
}

/** `encodeJpeg`, which may stop at coloured text or lines. */
export function encodeWatched(
  image: Pixels | PixelStrips | CanvasPixels,
  options: EncodeOptions,
  watching: Watching,
): Uint8Array<ArrayBuffer> | "needs 444" {
  const chunks = encodeChunks(resolveImage(image), resolveOptions(options), watching);
  using _chunks = { [Symbol.dispose]: () => void chunks.return("done") };
  const parts = [];
  while (true) {
    const { done, value } = chunks.next();
    if (done) return value === "done" ? concatBytes(parts) : value;
    watching.onProgress?.();
    parts.push(value);
  }
}

/** `encodeJpeg`, with an observer. */
export function encodeObserved(
  image: Pixels | PixelStrips | CanvasPixels,
  options: EncodeOptions,
  observer: Observer,
): Uint8Array<ArrayBuffer> {
  return encodeWatched(image, options, { ...observer, watchesColour: false }) as Uint8Array<
    ArrayBuffer
  >;
}
