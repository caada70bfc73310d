// Reads the headers of a NAL unit (H.265 7.2, 9.2).
import { damagedIn, TRUNCATED } from "../../error.ts";

/** The error for a stream that breaks the standard. */
export const damaged = damagedIn("HEIC");

/** nal_unit_header. */
export const NAL_HEADER_BYTES = 2;
const EMULATION_PREVENTION = 3;

/** The bits of a NAL unit's payload, without its emulation prevention bytes. */
export class BitReader {
  /** The offset of the first byte that has not been touched. */
  offset = NAL_HEADER_BYTES;
  readonly #nal: Uint8Array;
  #bitsLeft = 0;

  constructor(nal: Uint8Array) {
    this.#nal = nal;
  }

  /** u(1). */
  flag(): boolean {
    const nal = this.#nal;
    if (this.#bitsLeft === 0) {
      const { offset } = this;
      const isEscape = nal[offset] === EMULATION_PREVENTION && !nal[offset - 1] && !nal[offset - 2];
      this.offset += isEscape ? 2 : 1;
      this.#bitsLeft = 8;
      if (this.offset > nal.length) throw damaged(TRUNCATED);
    }
    this.#bitsLeft--;
    return (nal[this.offset - 1] >> this.#bitsLeft & 1) === 1;
  }

  /** u(n). */
  bits(count: number): number {
    let value = 0;
    for (let i = 0; i < count; i++) value = 2 * value + Number(this.flag());
    return value;
  }

  /** ue(v), which must not be above `most`. */
  unsigned(most = 2 ** 32): number {
    let zeros = 0;
    while (zeros <= 32 && !this.flag()) zeros++;
    const value = 2 ** zeros - 1 + this.bits(zeros);
    if (value > most) throw damaged("a header has a value out of range");
    return value;
  }

  /** se(v), whose size must not be above `most`. */
  signed(most: number): number {
    const code = this.unsigned(2 * most);
    return code % 2 === 1 ? (code + 1) / 2 : 0 - code / 2;
  }
}
