// Reads the headers of an OBU (AV1 4.10).
import { damagedIn, TRUNCATED } from "../../error.ts";

/** The error for a stream that breaks the standard. */
export const damaged = damagedIn("AVIF");
/** A reason for it. */
export const OUT_OF_RANGE = "a header has a value out of range";

/** The bits of some bytes, from the highest. Reading past their end throws. */
export class BitReader {
  readonly #bytes: Uint8Array;
  #position = 0;

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
  }

  /** The bytes that have not been touched. */
  get rest(): Uint8Array {
    return this.#bytes.subarray(Math.ceil(this.#position / 8));
  }

  /** f(1). */
  flag(): boolean {
    const position = this.#position++;
    if (position >= 8 * this.#bytes.length) throw damaged(TRUNCATED);
    return (this.#bytes[position >> 3] >> 7 - (position & 7) & 1) === 1;
  }

  /** f(n). */
  bits(count: number): number {
    let value = 0;
    for (let i = 0; i < count; i++) value = 2 * value + Number(this.flag());
    return value;
  }

  /** su(n). */
  signed(count: number): number {
    const value = this.bits(count);
    return value < 2 ** (count - 1) ? value : value - 2 ** count;
  }

  /** ns(n). */
  below(count: number): number {
    const bits = Math.floor(Math.log2(count));
    const shorter = 2 ** (bits + 1) - count;
    const value = this.bits(bits);
    return value < shorter ? value : 2 * value - shorter + this.bits(1);
  }

  /** leb128(). */
  leb128(): number {
    let value = 0;
    for (let i = 0, hasMore = true; i < 8 && hasMore; i++) {
      hasMore = this.flag();
      value += this.bits(7) * 2 ** (7 * i);
    }
    return value;
  }
}
