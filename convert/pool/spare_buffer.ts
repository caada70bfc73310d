// The buffer that a thread's sources take turns in. Fresh memory costs a page fault for every 4 KiB,
// and buffers that wait for the garbage collector swell the C library's heap, which seldom shrinks.

const LARGEST_REUSED = 2 ** 25;
let spare: Uint8Array | undefined;

/**
 * A large buffer starts 16 bytes into a page. AMD's processors copy a file's pages to such a place
 * at a third of their speed, so we read to the middle of the page.
 */
const HALF_PAGE = 2048;

/** Bytes that are ours until they are disposed of. */
export interface Loan extends Disposable {
  bytes: Uint8Array;
}

function bufferFor(size: number): Uint8Array {
  // Memory that is never touched costs nothing, and the next source may be a little larger.
  const room = Math.max(size, Math.min(2 * size, LARGEST_REUSED));
  return new Uint8Array(HALF_PAGE + room).subarray(HALF_PAGE);
}

/** Lends `size` bytes, which may hold an earlier source. */
export function borrowBuffer(size: number): Loan {
  const buffer = spare && spare.length >= size ? spare : bufferFor(size);
  spare = undefined;
  const release = (): void => {
    spare = buffer.length <= LARGEST_REUSED ? buffer : undefined;
  };
  return { bytes: buffer.subarray(0, size), [Symbol.dispose]: release };
}
