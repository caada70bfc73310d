// Huffman tables (T.81 annex C): frequent symbols get short codes.

/** A table as a file stores it. The codes follow from it: they count upward, shortest first. */
export interface HuffmanTable {
  /** BITS: how many codes have 1, 2, ... 16 bits. */
  counts: number[];
  /** HUFFVAL: the symbols, in the order of their codes. */
  symbols: number[];
}

const LONGEST_CODE = 16;
const SYMBOLS = 256;

/** The table in which symbol `s` has a code of `lengths[s]` bits, or none for 0. */
export function tableFromLengths(lengths: number[]): HuffmanTable {
  const counts = new Array<number>(LONGEST_CODE).fill(0);
  const symbols = [...lengths.keys()].filter((symbol) => lengths[symbol] > 0);
  for (const symbol of symbols) counts[lengths[symbol] - 1]++;
  return { counts, symbols: symbols.sort((a, b) => lengths[a] - lengths[b]) };
}

/** For each of the 256 symbols, `code << 5 | length`, or 0 if it has no code. */
export function codesOf({ counts, symbols }: HuffmanTable): Uint32Array {
  const codes = new Uint32Array(256);
  for (let length = 1, code = 0, next = 0; length <= LONGEST_CODE; length++, code *= 2) {
    for (let i = 0; i < counts[length - 1]; i++) codes[symbols[next++]] = code++ << 5 | length;
  }
  return codes;
}

/** How many leaves lie at each depth of the Huffman tree over ascending `weights`. */
function leavesByDepth(weights: number[]): number[] {
  // Joined nodes come out in ascending order too, so two queues do the work of a heap.
  const leaves = weights.length;
  const nodes = new Float64Array(2 * leaves - 1);
  const parents = new Uint16Array(nodes.length);
  nodes.set(weights);
  let made = leaves;
  let leaf = 0;
  let joined = leaves;
  const takeLightest = (): number => {
    const isLeaf = leaf < leaves && (joined === made || nodes[leaf] <= nodes[joined]);
    const node = isLeaf ? leaf++ : joined++;
    parents[node] = made;
    return nodes[node];
  };
  for (; made < nodes.length; made++) nodes[made] = takeLightest() + takeLightest();

  const depths = new Uint16Array(nodes.length);
  const counts = new Array<number>(Math.max(leaves, LONGEST_CODE + 1)).fill(0);
  for (let node = nodes.length - 2; node >= 0; node--) {
    depths[node] = depths[parents[node]] + 1;
    if (node < leaves) counts[depths[node]]++;
  }
  return counts;
}

/** The table that codes symbols of these frequencies in the fewest bits (T.81, annex K.2), if any occur. */
export function optimalTable(frequencies: ArrayLike<number>): HuffmanTable | undefined {
  // A key is a frequency, and below that a symbol. Of equals, the lower symbol gets the shorter code.
  const keys = new Float64Array(frequencies.length);
  let used = 0;
  for (let symbol = 0; symbol < frequencies.length; symbol++) {
    if (frequencies[symbol] > 0) keys[used++] = SYMBOLS * (frequencies[symbol] + 1) - 1 - symbol;
  }
  if (used === 0) return undefined;
  const ascending = keys.subarray(0, used).sort();
  const symbols: number[] = [];
  // A weightless extra symbol takes the code of all ones, which would look like padding.
  const weights = [0];
  for (let i = 0; i < used; i++) {
    symbols.push(SYMBOLS - 1 - ascending[used - 1 - i] % SYMBOLS);
    weights.push(Math.floor(ascending[i] / SYMBOLS));
  }
  const counts = leavesByDepth(weights);

  // Of two leaves that are too deep, one replaces their parent; the other joins a shallower leaf.
  for (let depth = counts.length - 1; depth > LONGEST_CODE; depth--) {
    while (counts[depth] > 0) {
      const shallower = counts.findLastIndex((count, at) => count > 0 && at < depth - 1);
      counts[depth] -= 2;
      counts[depth - 1]++;
      counts[shallower]--;
      counts[shallower + 1] += 2;
    }
  }
  counts[counts.findLastIndex((count) => count > 0)]--;
  return { counts: counts.slice(1, LONGEST_CODE + 1), symbols };
}
