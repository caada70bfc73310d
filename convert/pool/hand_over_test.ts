import assert from "node:assert/strict";
import { takeOver } from "./hand_over.ts";

function upload(...values: number[]) {
  const bytes = new Uint8Array(new ArrayBuffer(values.length, { maxByteLength: 100 }));
  bytes.set(values);
  return bytes;
}

Deno.test("uploads take turns in one buffer, and none sees the rest of another", () => {
  const source = upload(1, 2, 3, 4);
  const first = takeOver(source);
  assert.deepEqual([[...first.bytes], source.length], [[1, 2, 3, 4], 0]);
  assert.notEqual(takeOver(upload(9)).bytes.buffer, first.bytes.buffer);
  first[Symbol.dispose]();
  using second = takeOver(upload(5, 6));
  assert.equal(second.bytes.buffer, first.bytes.buffer);
  assert.deepEqual([...second.bytes], [5, 6]);
});
