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

/** For each output, `size` words: its first pair of source pixels, its count of pairs, and weights. */
interface Filters {
  size: number;
  words: Int32Array;
}

const FILTER_HEAD = 2;

function makeFilters(available: number, start: number, extent: number, count: number): Filters {
  const scale = extent / count;
  const width = Math.max(scale, 1);
  const reach = LOBES * width;
  const mostPairs = Math.ceil(Math.min(reach + 1, available / 2));
  const size = FILTER_HEAD + mostPairs;
  const words = new Int32Array(count * size);
  const weights = new Int16Array(words.buffer);
  const exact = new Float64Array(2 * mostPairs);
  for (let i = 0; i < count; i++) {
    const centre = start + (i + 0.5) * scale - 0.5;
    const first = Math.max(0, Math.floor(centre - reach) + 1) & ~1;
    const taps = Math.min(Math.ceil(centre + reach), available) - first;
    words[i * size] = first / 2;
    words[i * size + 1] = Math.ceil(taps / 2);
    let total = 0;
    for (let t = 0; t < taps; t++) {
      exact[t] = lanczos((first + t - centre) / width);
      total += exact[t];
    }
    // Rounding the running sum makes the weights add up exactly, so flat areas keep their colour.
    for (let t = 0, sum = 0, given = 0; t < taps; t++) {
      sum += exact[t];
      const due = Math.round(ONE * sum / total);
      weights[2 * (i * size + FILTER_HEAD) + t] = due - given;
      given = due;
    }
  }
  return { size, words };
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
    const { kernels } = arena;
    const { STRIP_ROWS, SUM_SAMPLES } = kernels;
    const columns = filtersFor(image.width, shown.left * across, shown.width * across, width);
    const { size, words } = filtersFor(image.height, shown.top * down, shown.height * down, height);
    const columnFilters = arena.copyIn(columns.words);
    const rowFilters = arena.copyIn(words);
    // Of a pair of rows, and of a row of 16-bit samples.
    const stride = 2 * SUM_SAMPLES * Math.ceil(rowBytes / SUM_SAMPLES + 1);
    const ringBytes = (size - FILTER_HEAD) * stride;
    const incoming = arena.allocate(2 * rowBytes);
    const ring = arena.allocate(ringBytes);
    const blended = arena.allocate(STRIP_ROWS * stride);
    const turned = arena.allocate(STRIP_ROWS * stride);
    const to = arena.allocate(STRIP_ROWS * width * channels);
    const pairAt = (pair: number): number => ring + pair * stride % ringBytes;

    let received = 0;
    let y = 0;
    for (const strip of image.strips) {
      for (let at = 0; at < strip.length; at += rowBytes) {
        arena.bytes.set(strip.subarray(at, at + rowBytes), incoming + received % 2 * rowBytes);
        received++;
        if (received % 2 === 1 && received < image.height) continue;
        const pairs = Math.ceil(received / 2);
        kernels.pairRows(incoming, rowBytes, channels, pairAt(pairs - 1));
        while (y < height && words[y * size] + words[y * size + 1] <= pairs) {
          const place = y % STRIP_ROWS;
          const first = pairAt(words[y * size]);
          const filter = rowFilters + 4 * size * y++;
          kernels.blendRows(ring, ringBytes, first, stride, filter, blended + place * stride);
          if (place < STRIP_ROWS - 1 && y < height) continue;
          kernels.turnStrip(blended, stride, turned);
          kernels.blendColumns(turned, columnFilters, 4 * columns.size, width, channels, to);
          yield arena.view(to, (place + 1) * width * channels);
        }
      }
    }
  }
  return { ...image, width, height, strips: strips() };
}
