import { borrowEncoder } from "./_encoder_arena.ts";
import { Frame } from "./_frame.ts";
import { Marker } from "./_markers.ts";
import { divisionTable, standardSteps } from "./_quantisation.ts";
import { Sampler } from "./_sampler.ts";
import { writeSequential } from "./_sequential.ts";
import { concatBytes } from "./bytes.ts";
import {
  chooseSubsampling,
  type EncodeOptions,
  type EncodeSettings,
  resolveImage,
  resolveOptions,
} from "./encode_options.ts";
import { fileStart } from "./metadata.ts";
import type { Pixels, PixelStrips } from "./pixels.ts";

function planFrame({ width, height, channels }: PixelStrips, settings: EncodeSettings): Frame {
  const { quality } = settings;
  const subsampling = chooseSubsampling(settings);
  const components = standardSteps(quality).map((steps, i) => (
    { id: i + 1, across: 1, down: 1, steps }
  ));
  if (channels === 1) return new Frame(width, height, components.slice(0, 1));
  // Halving chroma is written as doubling luma: more luma blocks to each chroma block.
  if (subsampling !== "444") components[0].across = 2;
  if (subsampling === "420") components[0].down = 2;
  return new Frame(width, height, components);
}

function* encodeChunks(image: PixelStrips, settings: EncodeSettings): Generator<Uint8Array> {
  using arena = borrowEncoder();
  const { kernels } = arena;
  const frame = planFrame(image, settings);
  const sampler = new Sampler(arena, frame, image, settings.background);
  const blocks = arena.allocate(frame.rowBytes);
  const tables = frame.components.map(({ steps }) => arena.copyIn(divisionTable(steps)));
  const rows = sampler.rows(() => blocks).map((row) => {
    frame.components.forEach(({ across, down }, index) => {
      const first = row + frame.offsetOf(index), { mcusAcross, mcuBytes } = frame;
      kernels.transformAndQuantise(first, across * down, mcusAcross, mcuBytes, tables[index]);
    });
    return row;
  });

  yield fileStart(settings);
  const { effort, restartInterval } = settings;
  yield* writeSequential(arena, frame, rows, { fitTables: effort !== "fast", restartInterval });
  yield Uint8Array.of(0xff, Marker.endOfImage);
}

/**
 * Encodes pixels as a JPEG. The same input gives the same bytes on every machine.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { encodeJpeg } from "./encode.ts";
 *
 * const data = Uint8Array.of(255, 0, 0, 0, 0, 255);
 * const jpeg = encodeJpeg({ width: 2, height: 1, channels: 3, data }, { quality: 80 });
 * assert.deepEqual([...jpeg.subarray(0, 2)], [0xff, 0xd8]);
 * ```
 *
 * @throws {JpegError} If the image or an option is invalid.
 */
export function encodeJpeg(
  image: Pixels | PixelStrips,
  options: EncodeOptions = {},
): Uint8Array<ArrayBuffer> {
  return concatBytes([...encodeChunks(resolveImage(image), resolveOptions(options))]);
}

/**
 * Gives the bytes of {@linkcode encodeJpeg} as a stream, which does its work as it is read. With
 * strips for input and the effort `"fast"`, memory use does not grow with the image's height.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { encodeJpeg, encodeJpegStream } from "./encode.ts";
 *
 * const image = { width: 8, height: 8, channels: 1, data: new Uint8Array(64) } as const;
 * const response = new Response(encodeJpegStream(image));
 * assert.deepEqual(await response.bytes(), encodeJpeg(image));
 * ```
 *
 * @throws {JpegError} If the image or an option is invalid.
 */
export function encodeJpegStream(
  image: Pixels | PixelStrips,
  options: EncodeOptions = {},
): ReadableStream<Uint8Array> {
  return ReadableStream.from(encodeChunks(resolveImage(image), resolveOptions(options)));
}
