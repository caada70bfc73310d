// Byte-string helpers.

/** The parts, one after another, in a new array. */
export function concatBytes(parts: ArrayLike<number>[]): Uint8Array<ArrayBuffer> {
  const whole = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let filled = 0;
  for (const part of parts) {
    whole.set(part, filled);
    filled += part.length;
  }
  return whole;
}

/** The bytes of a signature, one for each character. */
export function latin1(text: string): Uint8Array {
  return Uint8Array.from(text, (character) => character.charCodeAt(0));
}

/** Whether `signature`, one byte for each character, stands at `offset`. */
export function hasSignature(bytes: Uint8Array, signature: string, offset = 0): boolean {
  for (let i = 0; i < signature.length; i++) {
    if (bytes[offset + i] !== signature.charCodeAt(i)) return false;
  }
  return true;
}

/** How many zeros some bytes end with. */
export function trailingZeros(bytes: Uint8Array): number {
  return bytes.length - 1 - bytes.findLastIndex((byte) => byte !== 0);
}

/** A `DataView` of the same memory. */
export function dataView(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Reads a byte string from its start to its end. Past the end it gives nothing, and zeros. */
export class ByteReader {
  readonly bytes: Uint8Array;
  /** Where the next read starts. It may pass the end. */
  offset: number;

  constructor(bytes: Uint8Array, offset = 0) {
    this.bytes = bytes;
    this.offset = offset;
  }

  /** How many bytes are unread; less than 0 after a read past the end. */
  get remaining(): number {
    return this.bytes.length - this.offset;
  }

  /** A view of the next `size` bytes. */
  take(size: number): Uint8Array {
    this.offset += size;
    return this.bytes.subarray(this.offset - size, this.offset);
  }

  /** The next `size` bytes as a number, the highest first. */
  uint(size: number): number {
    const end = Math.min(this.offset + size, this.bytes.length);
    let sum = 0;
    for (let at = this.offset; at < end; at++) sum = 256 * sum + this.bytes[at];
    this.offset += size;
    return sum;
  }
}

/** A little-endian number of three bytes. */
export function uint24(bytes: Uint8Array, at: number): number {
  return bytes[at] | bytes[at + 1] << 8 | bytes[at + 2] << 16;
}
