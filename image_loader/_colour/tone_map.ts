// Brings PQ and HLG pictures to sRGB from their full depth, and measures what that took away.
import { joinStrips } from "../../_core/pixels.ts";
import { gainParameters } from "../_metadata/gain_parameters.ts";
import type { Deadline } from "../deadline.ts";
import {
  type DecodeHints,
  type GainMap,
  type Hdr,
  type ImageFile,
  imageFile,
} from "../image_file.ts";
import { ready } from "../opening.ts";
import { layoutOf, type Raster, RGB, type Signals } from "../raster.ts";
import { type HdrSpace, hdrSpaceOf, rollOff } from "./code_points.ts";
import { levelFinder } from "./light.ts";

const FULL = 0xffff;
/** The brightest samples, up to this share, are sparkles. They are clipped, and do not dim the rest. */
const CLIPPED_SHARE = 0.001;
/** Every so many pixels are enough to find the peak. */
const PEAK_STEP = 7;
const PEAK_BIN_BITS = 6;
/** Added to both lights, so that black has a ratio too. */
const OFFSET = 1 / 64;
/** A map that adds nothing still needs a range. */
const LEAST_STOPS = 0.1;
const SIGNAL_BYTES_PER_PIXEL = 8;

function widen(raster: Raster): Signals {
  const { width, height, channels } = raster;
  const levels = joinStrips(raster);
  const copies = channels === 1 ? 3 : 1;
  const data = new Uint16Array(levels.length * copies).map((_, i) => 257 * levels[i / copies | 0]);
  return { width, height, channels: channels === 4 ? 4 : 3, data };
}

/** The light that is to become white: no less than HDR's own white. */
function findPeak({ data, channels }: Signals, { toLight }: HdrSpace): number {
  const counts = new Uint32Array((FULL >> PEAK_BIN_BITS) + 1);
  for (let at = 0; at < data.length; at += PEAK_STEP * channels) {
    counts[Math.max(data[at], data[at + 1], data[at + 2]) >> PEAK_BIN_BITS]++;
  }
  let bin = counts.length - 1;
  let room = CLIPPED_SHARE * data.length / channels / PEAK_STEP;
  while (bin > 0 && counts[bin] <= room) room -= counts[bin--];
  return Math.max(1, toLight((bin << PEAK_BIN_BITS) / FULL));
}

/** A picture, and the ways from its signals to linear sRGB. */
class HdrPicture {
  readonly #signals: Signals;
  readonly #space: HdrSpace;
  /** By signal: its light, and that on an ordinary screen. */
  readonly #lights: Float32Array;
  readonly #rolledOff: Float32Array;

  constructor(signals: Signals, space: HdrSpace) {
    const peak = findPeak(signals, space);
    this.#signals = signals;
    this.#space = space;
    this.#lights = new Float32Array(FULL + 1).map((_, i) => space.toLight(i / FULL));
    this.#rolledOff = this.#lights.map((light) => rollOff(light, peak));
  }

  /** Fills `row` with the red, green and blue light of each pixel. */
  #lightRow(y: number, lights: Float32Array, row: Float32Array): void {
    const { width, channels, data } = this.#signals;
    const [[rr, rg, rb], [gr, gg, gb], [br, bg, bb]] = this.#space.toSrgb;
    for (let to = 0, at = y * width * channels; to < row.length; to += 3, at += channels) {
      const red = lights[data[at]];
      const green = lights[data[at + 1]];
      const blue = lights[data[at + 2]];
      row[to] = red * rr + green * gr + blue * br;
      row[to + 1] = red * rg + green * gg + blue * bg;
      row[to + 2] = red * rb + green * gb + blue * bb;
    }
  }

  *#rows(): Generator<Uint8Array> {
    const { width, height, channels, data } = this.#signals;
    const toLevel = levelFinder();
    const light = new Float32Array(3 * width);
    const row = new Uint8Array(channels * width);
    for (let y = 0; y < height; y++) {
      this.#lightRow(y, this.#rolledOff, light);
      for (let from = 0, to = 0; to < row.length; from += 3, to += channels) {
        for (let c = 0; c < 3; c++) row[to + c] = toLevel(light[from + c]);
        if (channels === 4) row[to + 3] = Math.round(data[y * row.length + to + 3] / 257);
      }
      yield row;
    }
  }

  /** The picture for an ordinary screen. */
  raster(): Raster {
    const { width, height, channels } = this.#signals;
    return { width, height, ...layoutOf(false, channels === 4), strips: this.#rows() };
  }

  /** What makes `raster` the HDR picture again. */
  gainMap(deadline: Deadline): GainMap {
    const { width, height, channels, data } = this.#signals;
    const range = Math.log2(this.#lights[FULL]);
    const [bright, plain] = [0, 1].map(() => new Float32Array(3 * width));
    const gains = new Uint8Array(3 * width * height);
    let highest = 0;
    for (let y = 0; y < height; y++) {
      deadline.check();
      this.#lightRow(y, this.#lights, bright);
      this.#lightRow(y, this.#rolledOff, plain);
      for (let i = 0; i < bright.length; i++) {
        const shown = Math.min(Math.max(plain[i], 0), 1);
        if (bright[i] <= shown) continue;
        // The background that shows through is not HDR.
        const opacity = channels === 4 ? data[4 * (y * width + (i / 3 | 0)) + 3] / FULL : 1;
        const stops = opacity * Math.log2((bright[i] + OFFSET) / (shown + OFFSET));
        const level = Math.min(255, Math.round(255 * stops / range));
        gains[y * bright.length + i] = level;
        highest = Math.max(highest, level);
      }
    }
    const most = Math.max(LEAST_STOPS, highest * range / 255);
    const decode = (): Raster => ({ width, height, ...RGB, strips: [gains] });
    return {
      file: imageFile({ width, height, decode }),
      parameters: gainParameters(most, OFFSET),
      // Spread over all levels, the gains suffer less from compression.
      levels: new Uint8Array(256).map((_, level) =>
        Math.min(255, Math.round(level * range / most))
      ),
    };
  }
}

/** An HDR file as an ordinary picture and a gain map. All signals are held, as the curve depends on their peak. */
export function toneMapped(file: ImageFile, hdr: Hdr, deadline: Deadline): ImageFile {
  let picture: Promise<HdrPicture> | undefined;
  async function load({ helpers }: DecodeHints): Promise<HdrPicture> {
    const signals = await hdr.decode?.({ helpers }) ?? widen(await file.decode({ helpers }));
    return new HdrPicture(signals, hdrSpaceOf(hdr.primaries, hdr.transfer));
  }
  const pictureFor = (hints: DecodeHints): Promise<HdrPicture> => picture ??= load(hints);
  return {
    ...file,
    bytesPerPixel: file.bytesPerPixel + SIGNAL_BYTES_PER_PIXEL,
    range: {
      kind: "gain map",
      open: async (hints) => ready((await pictureFor(hints)).gainMap(deadline)),
    },
    decode: async (hints) =>
      hints.toneMaps ? (await pictureFor(hints)).raster() : file.decode(hints),
  };
}
