import assert from "node:assert/strict";
import { fuzz, SEEDS } from "./harness/fuzz.ts";

for (const kind of Object.keys(SEEDS)) {
  Deno.test(`mutated files (${kind}) give only our own error, and never another image's pixels`, async () => {
    const { tried, loaded } = await fuzz(kind, 1, (count) => count < 1500);
    assert.ok(loaded > 50 && loaded < tried - 50, `${loaded} of ${tried} loaded`);
  });
}
