// Adds film grain to finished rows (AV1 7.18.3.5). It is loaded only for a frame that has some.
import type { FrameHeader } from "./frame_header.ts";
import type { GrainParams, PlaneGrain } from "./grain_params.ts";
import {
  clip,
  randomNumbers,
  round2,
  scalingOf,
  TEMPLATE_STRIDE,
  templateOf,
} from "./grain_templates.ts";
import type { Sequence } from "./sequence_header.ts";

/** Some rows of a plane. */
export interface Rows {
  samples: Uint8Array | Uint16Array;
  /** In samples. */
  stride: number;
}

/** A plane that has grain. */
interface Source extends PlaneGrain {
  index: number;
  subX: number;
  subY: number;
  width: number;
  template: Int16Array;
  scaling: Uint8Array;
  /** The levels that its samples are kept within. */
  least: number;
  most: number;
}

/** Each block of 32x32 luma samples is cut from a random place in the template. */
const BLOCK = 32;
/** Where blocks overlap, the weights of the earlier one and of the later: at full size, and halved. */
const OVERLAPS = [[[27, 17], [17, 27]], [[23, 22]]];
const MATRIX_IDENTITY = 0;

/** The grain of one frame. */
export class FilmGrain {
  readonly #params: GrainParams;
  readonly #width: number;
  readonly #bitDepth: number;
  /** Chroma comes first, as it needs luma without grain. */
  readonly #sources: Source[] = [];
  /** A row of noise, and the row of the blocks above that overlaps it. */
  readonly #noise: Int16Array;
  readonly #earlierNoise: Int16Array;

  constructor(sequence: Sequence, { grain, upscaledWidth }: FrameHeader) {
    const { bitDepth } = sequence;
    const params = grain!;
    this.#params = params;
    this.#width = upscaledWidth;
    this.#bitDepth = bitDepth;
    this.#noise = new Int16Array(upscaledWidth + 2 * BLOCK);
    this.#earlierNoise = this.#noise.slice();
    const luma = params.planes[0] && templateOf(0, params, sequence);
    for (const [index, plane] of params.planes.entries()) {
      if (!plane) continue;
      const { subX, subY } = index === 0 ? { subX: 0, subY: 0 } : sequence;
      const isChroma = index > 0 && sequence.colour.matrix !== MATRIX_IDENTITY;
      const restricted = [16, isChroma ? 240 : 235].map((level) => level << bitDepth - 8);
      const [least, most] = params.clipsToRestrictedRange ? restricted : [0, 2 ** bitDepth - 1];
      this.#sources.unshift({
        ...plane,
        index,
        subX,
        subY,
        width: upscaledWidth + subX >> subX,
        template: index === 0 ? luma! : templateOf(index, params, sequence, luma),
        scaling: scalingOf(plane.points, bitDepth),
        least,
        most,
      });
    }
  }

  /** Adds it to the luma rows from `top`, which is even, to `bottom`, and to their chroma. */
  addTo(planes: Rows[], top: number, bottom: number): void {
    for (const source of this.#sources) {
      const { subY } = source;
      for (let y = top; y < bottom; y += 1 << subY) {
        this.#makeNoise(source, y);
        const own = planes[source.index];
        const row = own.samples.subarray((y - top >> subY) * own.stride);
        const luma = planes[0].samples.subarray((y - top) * planes[0].stride);
        this.#addNoise(source, row, luma);
      }
    }
  }

  #blend(earlier: number, later: number, [ofEarlier, ofLater]: number[]): number {
    const most = (1 << this.#bitDepth - 1) - 1;
    return clip(-most - 1, most, round2(earlier * ofEarlier + later * ofLater, 5));
  }

  /** Row `row` of noiseStripe number `stripe`. */
  #cutNoise(
    { subX, subY, width, template }: Source,
    stripe: number,
    row: number,
    to: Int16Array,
  ): void {
    const { seed, overlaps } = this.#params;
    const random = randomNumbers(
      seed ^ (37 * stripe + 178 & 0xff) << 8 ^ 173 * stripe + 105 & 0xff,
    );
    const side = BLOCK >> subX;
    const weights = OVERLAPS[subX];
    for (let left = 0; left < width; left += side) {
      const offsets = random(8);
      const x = subX ? 6 + (offsets >> 4) : 9 + 2 * (offsets >> 4);
      const y = subY ? 6 + (offsets & 15) : 9 + 2 * (offsets & 15);
      const from = TEMPLATE_STRIDE * (y + row) + x;
      const shared = overlaps && left > 0 ? weights.length : 0;
      for (let i = 0; i < shared; i++) {
        to[left + i] = this.#blend(to[left + i], template[from + i], weights[i]);
      }
      for (let i = shared; i < side + weights.length; i++) to[left + i] = template[from + i];
    }
  }

  /** The row of noiseImage for a luma row. */
  #makeNoise(source: Source, y: number): void {
    const stripe = Math.floor(y / BLOCK);
    const row = y % BLOCK >> source.subY;
    const noise = this.#noise;
    this.#cutNoise(source, stripe, row, noise);
    const weights = OVERLAPS[source.subY].at(row);
    if (!this.#params.overlaps || stripe === 0 || !weights) return;
    const earlier = this.#earlierNoise;
    this.#cutNoise(source, stripe - 1, row + (BLOCK >> source.subY), earlier);
    for (let x = 0; x < source.width; x++) noise[x] = this.#blend(earlier[x], noise[x], weights);
  }

  #addNoise(source: Source, row: Rows["samples"], luma: Rows["samples"]): void {
    const { subX, width, scaling, mix, least, most } = source;
    const { scalingShift } = this.#params;
    const noise = this.#noise;
    const lastLuma = this.#width - 1;
    const ofLuma = mix?.luma ?? 64;
    const ofOwn = mix?.own ?? 0;
    const offset = (mix?.offset ?? 0) << this.#bitDepth - 8;
    for (let x = 0; x < width; x++) {
      const average = luma[x << subX] + luma[Math.min((x << subX) + subX, lastLuma)] + 1 >> 1;
      const level = clip(0, scaling.length - 1, (average * ofLuma + row[x] * ofOwn >> 6) + offset);
      row[x] = clip(least, most, row[x] + round2(scaling[level] * noise[x], scalingShift));
    }
  }
}
