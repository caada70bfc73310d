import type { Size } from "../../../_core/pixels.ts";
import { type Area, type Raster, WHOLE } from "../../../image_loader/internal.ts";
import { borrowSteps } from "./kernels.ts";

const LOBES = 3;
const ONE = 2 ** 14;

function lanczos(x: number): number {
  const angle = Math.PI * x;
  if (Math.abs(x) >= LOBES) return 0;
  return x === 0 ? 1 : LOBES * Math.sin(angle) * Math.sin(angle / LOBES) / angle ** 2;
}

/** For each output: its first source pixel in one word, then `taps` 16-bit weights. */
interface Filters {
  taps: number;
  words: Int32Array;
}

function makeFilters(available: number, start: number, extent: number, count: number): Filters {
  const scale = extent / count;
  const width = Math.max(scale, 1);
  const reach = LOBES * width;
  const taps = 2 * Math.ceil(Math.min(2 * reach, available) / 2);
  const size = 1 + taps / 2;
  const words = new Int32Array(count * size);
  const weights = new Int16Array(words.buffer);
  const exact = new Float64Array(taps);
  for (let i = 0; i < count; i++) {
    const centre = start + (i + 0.5) * scale - 0.5;
    const first = Math.max(0, Math.min(Math.floor(centre - reach) + 1, available - taps));
    words[i * size] = first;
    let total = 0;
    for (let t = 0; t < taps; t++) {
      exact[t] = first + t < available ? lanczos((first + t - centre) / width) : 0;
      total += exact[t];
    }
    // Rounding the running sum makes the weights add up exactly, so flat areas keep their colour.
    for (let t = 0, sum = 0, given = 0; t < taps; t++) {
      sum += exact[t];
      const due = Math.round(ONE * sum / total);
      weights[2 * (i * size + 1) + t] = due - given;
      given = due;
    }
  }
  return { taps, words };
}

/** A camera's photos have one size, upright or turned. */
const recent = new Map<string, Filters>();
const MOST_RECENT = 4;

function filtersFor(...args: Parameters<typeof makeFilters>): Filters {
  const key = args.join();
  const filters = recent.get(key) ?? makeFilters(...args);
  if (recent.set(key, filters).size > MOST_RECENT) recent.delete(recent.keys().next().value!);
  return filters;
}

/** Whether either side of `target` is shorter than that of `image`. */
export function isSmaller(target: Size, image: Size): boolean {
  return target.width < image.width || target.height < image.height;
}

/** The largest size of the same shape within the limits. It is never larger than `size`. */
export function fitInside(size: Size, maxWidth = Infinity, maxHeight = Infinity): Size {
  const scale = Math.min(1, maxWidth / size.width, maxHeight / size.height);
  const scaled = (side: number): number => Math.max(1, Math.round(side * scale));
  return { width: scaled(size.width), height: scaled(size.height) };
}

/**
 * The `shown` part of a picture of 1 or 3 channels, scaled with a Lanczos filter, keeping only the rows
 * that the filter spans. `original` is the size before the decoder shrank it, rounding up.
 */
export function resize(
  image: Raster,
  original: Size,
  { width, height }: Size,
  shown: Area = WHOLE,
): Raster {
  const { channels, shrunk = 1 } = image;
  const across = original.width / shrunk;
  const down = original.height / shrunk;
  const rowBytes = image.width * channels;
  function* strips(): Generator<Uint8Array> {
    using arena = borrowSteps();
    const columns = filtersFor(image.width, shown.left * across, shown.width * across, width);
    const { taps, words } = filtersFor(image.height, shown.top * down, shown.height * down, height);
    const stride = rowBytes + 64;
    const ring = arena.allocate(taps * stride);
    const filters = arena.copyIn(columns.words);
    const blended = arena.allocate(2 * rowBytes);
    const to = arena.allocate(width * channels);
    const list = arena.allocate(6 * taps);
    const entries = new Int32Array(arena.bytes.buffer, list, 1.5 * taps);
    const rowAt = (y: number): number => ring + y % taps * stride;

    let received = 0;
    let filter = 0;
    for (const strip of image.strips) {
      for (let at = 0; at < strip.length; at += rowBytes) {
        arena.bytes.set(strip.subarray(at, at + rowBytes), rowAt(received++));
        while (filter < words.length && received >= Math.min(words[filter] + taps, image.height)) {
          const first = words[filter++];
          for (let pair = 0; pair < taps / 2; pair++) {
            entries[3 * pair] = rowAt(first + 2 * pair);
            entries[3 * pair + 1] = rowAt(first + 2 * pair + 1);
            entries[3 * pair + 2] = words[filter++];
          }
          arena.kernels.blendRows(list, list + 6 * taps, rowBytes, blended);
          arena.kernels.blendColumns(blended, filters, columns.taps, width, channels, to);
          yield arena.view(to, width * channels);
        }
      }
    }
  }
  return { ...image, width, height, strips: strips() };
}
