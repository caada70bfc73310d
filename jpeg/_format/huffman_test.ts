import assert from "node:assert/strict";
import { optimalTable } from "./huffman.ts";

Deno.test("optimalTable() gives frequent symbols short codes", () => {
  const { counts, symbols } = optimalTable([1, 0, 8, 2, 4]);
  assert.deepEqual([counts.slice(0, 5), symbols], [[1, 1, 1, 1, 0], [2, 4, 3, 0]]);
});

Deno.test("optimalTable() keeps codes within 16 bits, and leaves all ones unused", () => {
  const { counts, symbols } = optimalTable(
    Array.from({ length: 40 }, (_, i) => Math.ceil(1.7 ** i)),
  );
  assert.deepEqual([symbols.length, counts.reduce((a, b) => a + b)], [40, 40]);
  assert.ok(counts.reduce((sum, count, i) => sum + count / 2 ** (i + 1), 0) < 1);
});
