import assert from "node:assert/strict";
import { sleep } from "../../tests/harness/programs.ts";
import { Budget } from "./budget.ts";

Deno.test("Budget lets no small claim pass a large one that waits", async () => {
  const budget = new Budget(10);
  const granted = [];
  const claim = async (name: string, amount: number) => {
    const share = await budget.claim(amount);
    granted.push(name);
    return share;
  };
  const first = await claim("first", 4);
  const large = claim("large", 99);
  const small = claim("small", 1);
  await sleep(0);
  assert.deepEqual(granted, ["first"]);
  first[Symbol.dispose]();
  await sleep(0);
  assert.deepEqual(granted, ["first", "large"]);
  (await large)[Symbol.dispose]();
  await small;
  assert.deepEqual(granted, ["first", "large", "small"]);
});

Deno.test("Budget serves those behind a claim that is withdrawn", async () => {
  const budget = new Budget(10);
  using _held = await budget.claim(4);
  const stop = new AbortController();
  const large = budget.claim(10, stop.signal);
  const small = budget.claim(1);
  stop.abort(new Error("withdrawn"));
  await assert.rejects(large, /withdrawn/);
  await small;
});
