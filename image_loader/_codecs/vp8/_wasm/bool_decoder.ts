// The arithmetic decoder (RFC 6386, 7). The top byte of `value` is what the standard compares, and
// `count` more bits have been read ahead.
import { LEAF } from "./tables.generated";

const MOST_PARTITIONS: i32 = 9;

/** The decoder's state in a partition that is not being read. */
// @unmanaged
export class Saved {
  value!: u64;
  range!: u32;
  count!: i32;
  cursor!: i32;
  dataEnd!: i32;
}

const SAVED: usize = memory.data(MOST_PARTITIONS * offsetof<Saved>(), 16);
const EVEN_ODDS: u32 = 128;

export let value: u64 = 0;
export let range: u32 = 0;
export let count: i32 = 0;
let cursor: i32 = 0;
let dataEnd: i32 = 0;
let partition: i32 = 0;

/** For a loop that has worked on copies of the state. */
// @inline
export function setState(newValue: u64, newRange: u32, newCount: i32): void {
  value = newValue;
  range = newRange;
  count = newCount;
}

/** The next 32 bits of the data, placed behind the `ahead` that are left. */
// @inline
export function nextBits(ahead: i32): u64 {
  const word = load<u32>(min(cursor, dataEnd));
  // `bswap` would be a call, for which a loop keeps its variables in memory.
  const bits = rotl(word & 0xff00ff00, 8) | rotr(word & 0x00ff00ff, 8);
  cursor += 4;
  return <u64> bits << <u64> (24 - ahead);
}

/** Goes on where partition `index` was left. */
export function switchTo(index: i32): void {
  const from = changetype<Saved>(SAVED + partition * offsetof<Saved>());
  from.value = value;
  from.range = range;
  from.count = count;
  from.cursor = cursor;
  from.dataEnd = dataEnd;
  partition = index;
  const to = changetype<Saved>(SAVED + index * offsetof<Saved>());
  setState(to.value, to.range, to.count);
  cursor = to.cursor;
  dataEnd = to.dataEnd;
}

/** Switches to a new partition. Four bytes after its data are overwritten. */
export function startPartition(index: i32, data: i32, size: i32): void {
  switchTo(index);
  cursor = data;
  dataEnd = data + size;
  store<u32>(dataEnd, 0);
  setState(nextBits(-8), 255, 24);
}

/** How many of this partition's bytes are untouched. It is below 0 if more was read than there is. */
export function bytesLeft(): i32 {
  return dataEnd - cursor + (count + 8 >> 3);
}

// @inline
export function readBool(probability: u32): i32 {
  const split = 1 + ((range - 1) * probability >> 8);
  const scaled = <u64> split << 56;
  const bit = value >= scaled;
  const narrowed = select<u32>(range - split, split, bit);
  const shift = clz(narrowed) - 24;
  const rest = select<u64>(value - scaled, value, bit);
  setState(rest << <u64> shift, narrowed << shift, count - shift);
  if (count < 0) setState(value | nextBits(count), range, count + 32);
  return <i32> bit;
}

/** The standard's L(n). */
export function readLiteral(length: i32): i32 {
  let bits = 0;
  for (let i = 0; i < length; i++) bits = bits << 1 | readBool(EVEN_ODDS);
  return bits;
}

/** The leaf that the next bits lead to (8.1). */
// @inline
export function readTree(tree: usize, probabilities: usize): i32 {
  let node = 0;
  do node = load<u8>(tree + 2 * node + readBool(load<u8>(probabilities + node))); while (
    node < LEAF
  );
  return node - LEAF;
}
