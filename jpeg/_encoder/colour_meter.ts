// Tells whether 4:2:0 would visibly hurt a picture, as it does coloured text and thin lines.
import type { PixelStrips } from "../../_core/pixels.ts";
import type { EncoderArena } from "./kernels.ts";

/** A row is compared with the second above and the second below. */
const RING_ROWS = 5;
/** A row with this share of flat pixels is drawn, not photographed. */
const FLAT_SHARE = 0.5;
/** How far a colour must stand out, of 128. In a photo, the detail around it hides more. */
const LEAST = { drawn: 24, photographed: 64 };
/** A photo is looked at in every so many rows. It is a prime, so as not to keep step with a pattern. */
const PHOTO_STEP = 7;
/** So many thin coloured pixels hurt: as a share of all, and at the least. */
const ENOUGH_FOR_444 = { share: 0.0004, pixels: 16 };

/** Looks at a picture's rows as they pass. */
export class ColourMeter {
  readonly #arena: EncoderArena;
  readonly #image: PixelStrips;
  readonly #background: number;
  readonly #ring: number;
  #y = 0;
  /** The rows that the next look stands for, and the row at which it is due. */
  #step = 1;
  #due = RING_ROWS;
  #count = 0;

  constructor(arena: EncoderArena, image: PixelStrips, [red, green, blue]: readonly number[]) {
    this.#arena = arena;
    this.#image = image;
    this.#background = red | green << 8 | blue << 16;
    this.#ring = arena.allocate(RING_ROWS * image.width * image.channels);
  }

  /** Whether the rows so far have enough to hurt the whole. */
  get needs444(): boolean {
    const { width, height } = this.#image;
    return this.#count >= Math.max(ENOUGH_FOR_444.pixels, ENOUGH_FOR_444.share * width * height);
  }

  /** Takes the next rows. */
  add(strip: Uint8Array): void {
    const { width, channels } = this.#image;
    const rowBytes = width * channels;
    for (let at = 0; at + rowBytes <= strip.length && !this.needs444; at += rowBytes) {
      const row = this.#rowAt(this.#y++);
      if (this.#due - this.#y < RING_ROWS) {
        this.#arena.bytes.set(strip.subarray(at, at + rowBytes), row);
        if (channels === 4) this.#arena.kernels.flatten(row, width, this.#background);
      }
      if (this.#y === this.#due) this.#look();
    }
  }

  #rowAt(y: number): number {
    return this.#ring + y % RING_ROWS * this.#image.width * this.#image.channels;
  }

  #look(): void {
    const { kernels } = this.#arena;
    const { width, ycbcr = false } = this.#image;
    const [above, row, below] = [5, 3, 1].map((back) => this.#rowAt(this.#y - back));
    const isDrawn = kernels.countFlat(row, width) >= FLAT_SHARE * width;
    const least = isDrawn ? LEAST.drawn : LEAST.photographed;
    this.#count += this.#step *
      kernels.countThinColour(row, above, below, width, ycbcr, least);
    this.#step = isDrawn ? 1 : PHOTO_STEP;
    this.#due = this.#y + this.#step;
  }
}
