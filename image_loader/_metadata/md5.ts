// MD5 (RFC 1321), by which Extended XMP and IPTC are named. Web Crypto lacks it.
import { dataView } from "../../_core/bytes.ts";

const BLOCK_BYTES = 64;
const SINES = Int32Array.from({ length: 64 }, (_, i) => Math.abs(Math.sin(i + 1)) * 2 ** 32);
const START = [0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476];

/** The four rounds (section 3.4): how each mixes, rotates, and walks through a block's words. */
const ROUNDS: {
  mix(b: number, c: number, d: number): number;
  rotations: number[];
  first: number;
  step: number;
}[] = [
  { mix: (b, c, d) => b & c | ~b & d, rotations: [7, 12, 17, 22], first: 0, step: 1 },
  { mix: (b, c, d) => b & d | c & ~d, rotations: [5, 9, 14, 20], first: 1, step: 5 },
  { mix: (b, c, d) => b ^ c ^ d, rotations: [4, 11, 16, 23], first: 5, step: 3 },
  { mix: (b, c, d) => c ^ (b | ~d), rotations: [6, 10, 15, 21], first: 0, step: 7 },
];

/** The 16 bytes of a digest. */
export function md5(message: Uint8Array): Uint8Array {
  const padded = new Uint8Array(BLOCK_BYTES * Math.ceil((message.length + 9) / BLOCK_BYTES));
  const words = dataView(padded);
  padded.set(message);
  padded[message.length] = 0x80;
  words.setBigUint64(padded.length - 8, BigInt(8 * message.length), true);
  const state = Int32Array.from(START);
  for (let block = 0; block < padded.length; block += BLOCK_BYTES) {
    let [a, b, c, d] = state;
    for (let i = 0; i < SINES.length; i++) {
      const { mix, rotations, first, step } = ROUNDS[i >> 4];
      const word = words.getInt32(block + 4 * ((first + step * i) % 16), true);
      const sum = a + mix(b, c, d) + SINES[i] + word | 0;
      const rotation = rotations[i % 4];
      a = d;
      d = c;
      c = b;
      b = b + (sum << rotation | sum >>> 32 - rotation) | 0;
    }
    [a, b, c, d].forEach((word, i) => state[i] += word);
  }
  return new Uint8Array(state.buffer);
}
