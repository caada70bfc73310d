// Huffman tables (T.81 annex C): frequent symbols get short codes.

/** A table as a file stores it. The codes follow from it: they count upward, shortest first. */
export interface HuffmanTable {
  /** BITS: how many codes have 1, 2, ... 16 bits. */
  counts: number[];
  /** HUFFVAL: the symbols, in the order of their codes. */
  symbols: number[];
}

const LONGEST_CODE = 16;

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
  const nodes = [...weights];
  const parents: number[] = [];
  let leaf = 0;
  let joined = leaves;
  const takeLightest = (): number => {
    const isLeaf = leaf < leaves && (joined === nodes.length || nodes[leaf] <= nodes[joined]);
    const node = isLeaf ? leaf++ : joined++;
    parents[node] = nodes.length;
    return nodes[node];
  };
  while (nodes.length < 2 * leaves - 1) nodes.push(takeLightest() + takeLightest());

  const depths = new Array<number>(nodes.length).fill(0);
  const counts = new Array<number>(Math.max(leaves, LONGEST_CODE + 1)).fill(0);
  for (let node = nodes.length - 2; node >= 0; node--) {
    depths[node] = depths[parents[node]] + 1;
    if (node < leaves) counts[depths[node]]++;
  }
  return counts;
}

/** The table that codes symbols of these frequencies in the fewest bits (T.81, annex K.2), if any occur. */
export function optimalTable(frequencies: ArrayLike<number>): HuffmanTable | undefined {
  const symbols: number[] = [];
  for (let symbol = 0; symbol < frequencies.length; symbol++) {
    if (frequencies[symbol] > 0) symbols.push(symbol);
  }
  if (symbols.length === 0) return undefined;
  symbols.sort((a, b) => frequencies[b] - frequencies[a]);
  // A weightless extra symbol takes the code of all ones, which would look like padding.
  const counts = leavesByDepth([0, ...symbols.map((symbol) => frequencies[symbol]).reverse()]);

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
