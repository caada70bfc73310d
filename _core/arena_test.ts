import assert from "node:assert/strict";
import { module } from "../image_loader/_formats/_shared/bitmaps/_wasm/bitmaps.generated.ts";
import { Arena } from "./arena.ts";

Deno.test("Arena keeps a few small instances for the next image, and no huge one", () => {
  const own = { ...module, idle: [] };
  const borrow = (size: number) => {
    const arena = new Arena(own, (reason) => new Error(reason));
    arena.allocate(size);
    return arena;
  };
  const small = borrow(1e6);
  small[Symbol.dispose]();
  const huge = borrow(150e6);
  assert.equal(huge.kernels, small.kernels);
  huge[Symbol.dispose]();
  assert.equal(own.idle.length, 0);
  for (const arena of Array.from({ length: 9 }, () => borrow(1))) arena[Symbol.dispose]();
  assert.equal(own.idle.length, 3);
});
