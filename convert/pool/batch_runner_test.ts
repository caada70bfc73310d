import assert from "node:assert/strict";
import { makeImage, toPng } from "../../tests/harness/images.ts";
import { tempTree } from "../../tests/harness/trees.ts";
import { convert, Pool } from "../mod.ts";
import { BatchRunner } from "./batch_runner.ts";

const photo = (seed: number, side = 200) => makeImage("photo", side, side, 3, seed);

/** Converts files on a batch runner. Returns how many threads it started, and which jobs the pool ran. */
async function runBatch(files: Uint8Array[], options = {}) {
  using tree = tempTree(Object.fromEntries(files.entries()));
  const seen = { threads: 0, byPool: [] };
  await using pool = new class extends Pool {
    startWorker() {
      seen.threads++;
      return super.startWorker();
    }
    run(job) {
      seen.byPool.push(Number(job.source.split("/").at(-1)));
      return super.run(job);
    }
  }({ jobs: 2, ...options });
  await using batch = new BatchRunner(pool);
  const pending = files.keys();
  await Promise.all(Array.from({ length: batch.capacity + 1 }, async () => {
    for (const i of pending) {
      const result = await batch.run({ source: tree.path(`${i}`), output: tree.path(`${i}.jpg`) });
      const expected = await convert(files[i]).catch((error) => error);
      if (expected.code) assert.equal(result.code, expected.code);
      else assert.deepEqual([result.status, tree.read(`${i}.jpg`)], ["converted", expected.data]);
    }
  }));
  return seen;
}

Deno.test("a batch runner of two starts one thread, and none for a few small files", async () => {
  const files = Array.from({ length: 300 }, (_, i) => toPng(photo(i)));
  files[7] = files[7].subarray(0, 500);
  assert.deepEqual(await runBatch(files), { threads: 1, byPool: [] });
  assert.deepEqual(await runBatch(files.slice(0, 3)), { threads: 0, byPool: [] });
  assert.deepEqual(await runBatch(files.slice(0, 20), { jobs: 1 }), { threads: 0, byPool: [] });
});

Deno.test("a batch runner leaves a file that needs a library, or much memory, to the pool", async () => {
  const svg = new TextEncoder().encode(
    '<svg xmlns="http://www.w3.org/2000/svg" width="8" height="8"/>',
  );
  for (const [odd, options] of [[svg, {}], [toPng(photo(1, 900)), { maxMemory: 4e6 }]]) {
    const files = Array.from({ length: 20 }, (_, i) => toPng(photo(i))).with(5, odd);
    const { threads, byPool } = await runBatch(files, options);
    assert.ok(threads <= 2 && byPool.includes(5) && !byPool.includes(0), `${threads} ${byPool}`);
  }
});
