// Reads bits, the lowest first (RFC 9649, 3.2). Past the end it gives zeros.

/** `count` bits that have been read ahead. Above them may be a copy of the next ones. */
export let ahead: u64 = 0;
export let count: u32 = 0;
export let cursor: usize = 0;
export let dataEnd: usize = 0;

/** The fewest bits that are there after a refill. */
export const REFILLED: u32 = 56;

/** Eight bytes after the data are overwritten. */
export function startBits(data: usize, size: usize): void {
  dataEnd = data + size;
  store<u64>(dataEnd, 0);
  setBits(0, 0, data);
}

/** For a loop that has worked on copies of the state. */
// @inline
export function setBits(newAhead: u64, newCount: u32, newCursor: usize): void {
  ahead = newAhead;
  count = newCount;
  cursor = newCursor;
}

// @inline
export function refill(): void {
  const next = load<u64>(min(cursor, dataEnd));
  setBits(ahead | next << <u64> count, count | REFILLED, cursor + (63 - count >> 3));
}

// @inline
export function skipBits(length: u32): void {
  setBits(ahead >> <u64> length, count - length, cursor);
}

export function readBits(length: u32): u32 {
  refill();
  const bits = <u32> ahead & (1 << length) - 1;
  skipBits(length);
  return bits;
}

/** How many bytes are untouched. It is below 0 if more was read than there is. */
export function bytesLeft(): i32 {
  return <i32> (dataEnd - cursor + (count >> 3));
}
