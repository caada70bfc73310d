import type { PixelStrips } from "../../_core/pixels.ts";
import type { Frame } from "../_format/frame.ts";
import { JpegError } from "../error.ts";
import type { EncoderArena } from "./kernels.ts";
import type { Effort, EncodeSettings } from "./options.ts";
import type { Content } from "./quantisation.ts";

/** By how many levels Cr must vary in an MCU, for luma to make up for its halving. */
export const HALVING_RANGE = { balanced: 24, best: 1 };

/** Where the encoder's blocks come from. */
export interface BlockSource {
  readonly content: Content;
  /** Writes each row of MCUs to `addressOf(row)`, and then yields that address. */
  rows(addressOf: (row: number) => number): Generator<number>;
}

/** Gathers an image's rows, one row of MCUs at a time, and turns them into blocks of samples. */
export class Sampler implements BlockSource {
  readonly content: Content;
  readonly #stride: number;
  readonly #pixels: number;
  readonly #arena: EncoderArena;
  readonly #frame: Frame;
  readonly #image: PixelStrips;
  readonly #effort: Effort;
  readonly #background: readonly [number, number, number];

  constructor(
    arena: EncoderArena,
    frame: Frame,
    image: PixelStrips,
    { background, effort }: EncodeSettings,
  ) {
    this.#arena = arena;
    this.#frame = frame;
    this.#image = image;
    this.content = image.repeatsChroma ? "halved samples" : "samples";
    this.#background = background;
    this.#effort = effort;
    // The gap keeps rows of widths such as 2048 from competing for the same cache sets.
    this.#stride = frame.mcusAcross * frame.mcuWidth * image.channels + 64;
    this.#pixels = arena.allocate(this.#stride * frame.mcuHeight);
  }

  *rows(addressOf: (row: number) => number): Generator<number> {
    const arena = this.#arena;
    const frame = this.#frame;
    const image = this.#image;
    const rowBytes = image.width * image.channels;
    let y = 0;
    for (const strip of image.strips) {
      if (strip.length % rowBytes !== 0 || y + strip.length / rowBytes > image.height) {
        const reason = `strips must be whole rows of ${rowBytes} bytes, ${image.height} in all`;
        throw new JpegError("invalid_image", "encode", reason);
      }
      for (let offset = 0; offset < strip.length; offset += rowBytes) {
        const gathered = y++ % frame.mcuHeight + 1;
        const row = this.#pixels + (gathered - 1) * this.#stride;
        arena.bytes.set(strip.subarray(offset, offset + rowBytes), row);
        if (image.channels === 4) {
          const [red, green, blue] = this.#background;
          arena.kernels.flatten(row, image.width, red | green << 8 | blue << 16);
        }
        if (gathered < frame.mcuHeight && y < image.height) continue;
        const blocks = addressOf(Math.ceil(y / frame.mcuHeight) - 1);
        this.#sample(gathered, blocks);
        yield blocks;
      }
    }
    if (y < image.height) {
      throw new JpegError("invalid_image", "encode", `strips end at row ${y} of ${image.height}`);
    }
  }

  #sample(rows: number, blocks: number): void {
    const { kernels, bytes } = this.#arena;
    const frame = this.#frame;
    const image = this.#image;
    const pixels = this.#pixels;
    const stride = this.#stride;
    const channels = Math.min(image.channels, 3);
    const padded = frame.mcusAcross * frame.mcuWidth * channels;
    kernels.padRows(pixels, stride, rows, image.width * channels, padded, channels);
    for (let y = rows; y < frame.mcuHeight; y++) {
      bytes.copyWithin(pixels + y * stride, pixels + (y - 1) * stride, pixels + y * stride);
    }
    if (channels === 1) return void kernels.sampleGrey(pixels, stride, blocks, frame.mcusAcross);
    const lumaBlocks = frame.owners.length - 2;
    const row = [pixels, stride, blocks, frame.mcusAcross, lumaBlocks, !!image.ycbcr] as const;
    kernels.sampleColour(...row);
    if (lumaBlocks > 1 && this.content === "samples" && this.#effort !== "fast") {
      kernels.offsetHalving(...row, HALVING_RANGE[this.#effort]);
    }
  }
}
