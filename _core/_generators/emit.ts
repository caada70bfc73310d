// Spells tables as AssemblyScript.

/** `length` values, each computed from its index. */
export function tabulate<T>(length: number, at: (index: number) => T): T[] {
  return Array.from({ length }, (_, index) => at(index));
}

/** A swizzle index that yields zero on every CPU, in the relaxed instruction too. */
export const ZERO_BYTE = 128;

/** A table at a fixed address, which V8 reads without a bounds check. */
export function table(name: string, type: string, values: number[]): string {
  return `export const ${name}: usize = memory.data<${type}>([${values}], 16);`;
}

/** One vector of eight equal 16-bit lanes for each value. */
export function splats(name: string, ...values: number[]): string {
  return table(name, "i16", values.flatMap((value) => tabulate(8, () => value)));
}

/** One vector of four equal floats for each value. */
export function floats(name: string, ...values: number[]): string {
  return table(name, "f32", values.flatMap((value) => tabulate(4, () => value)));
}

/** A factor below 1 in the form that the rounding 16-bit multiply takes. */
export function q15(factor: number): number {
  return Math.round(factor * 32768);
}

/** The swizzle mask that puts 16-bit lane `lanes[i]` in lane `i`, and zero where it has none. */
export function laneMask(lanes: (number | undefined)[]): number[] {
  return tabulate(16, (byte) => {
    const lane = lanes[byte >> 1];
    return lane === undefined ? ZERO_BYTE : 2 * lane + (byte & 1);
  });
}

/**
 * A function `name(from, to)` that sets value `i` of a block to value `sources[i]` of another. A
 * value without a source is zero, and a row without any is not written.
 */
export function permutation(name: string, sources: (number | undefined)[]): string {
  const masks: number[] = [];
  const loads = tabulate(8, (row) => `  const row${row} = v128.load(from, ${16 * row});`);
  const stores = tabulate(8, (row) => {
    const wanted = sources.slice(8 * row, 8 * row + 8);
    const rows = wanted.map((source) => source === undefined ? undefined : source >> 3);
    const parts = [...new Set(rows)].filter((from) => from !== undefined).map((from) => {
      const mask = `v128.load(${name}Masks, ${masks.length})`;
      masks.push(...laneMask(wanted.map((at, i) => rows[i] === from ? at! & 7 : undefined)));
      return `i8x16.relaxed_swizzle(row${from}, ${mask})`;
    });
    if (parts.length === 0) return [];
    return [`  v128.store(to, ${parts.reduce((a, b) => `v128.or(${a}, ${b})`)}, ${16 * row});`];
  }).flat();
  return [
    table(`${name}Masks`, "u8", masks),
    `// @inline\nexport function ${name}(from: usize, to: usize): void {`,
    ...loads,
    ...stores,
    "}",
  ].join("\n");
}
