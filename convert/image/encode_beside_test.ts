import assert from "node:assert/strict";
import { Deadline } from "../../image_loader/internal.ts";
import { makeImage, toPng } from "../../tests/harness/images.ts";
import { sharp } from "../../tests/harness/viewer.ts";
import { convert, Pool } from "../mod.ts";
import { resolveImageOptions } from "../options.ts";
import { abandon } from "./pipe.ts";
import { runPipeline } from "./pipeline.ts";

async function tiled(tile) {
  const create = { width: 4100, height: 4003, channels: 3, background: "white" };
  const picture = sharp({ create }).composite([{ input: toPng(tile), tile: true }]).removeAlpha();
  return new Uint8Array(await picture.png({ compressionLevel: 1 }).toBuffer());
}

const PHOTO = await tiled(makeImage("photo", 333, 257));

Deno.test("a large picture has the same bytes when another thread encodes it", async () => {
  const lines = makeImage("flat", 64, 16);
  lines.data.fill(255).forEach((_, i) => lines.data[i] = i < 192 && i % 3 ? 0 : 255);
  let threads = 0;
  await using pool = new class extends Pool {
    startWorker() {
      threads++;
      return super.startWorker();
    }
  }({ jobs: 2 });
  for (const [source, options] of [[PHOTO, {}], [await tiled(lines), { quality: 80 }]]) {
    const { data } = await pool.run({ source, options });
    assert.deepEqual(data, (await convert(source, options)).data);
  }
  assert.equal((await pool.run({ source: PHOTO.subarray(0, PHOTO.length >> 1) })).code, "damaged");
  assert.equal(threads, 2);
});

Deno.test("a large picture does without a helper that never comes, or gives up", async () => {
  const { data } = await convert(PHOTO);
  const giveUp = (work) => (work.state.fill(1), abandon(work));
  for (const answer of [() => {}, giveUp]) {
    let offers = 0;
    const helpers = { areIdle: () => true, offer: (work) => (offers++, answer(work)) };
    const result = await runPipeline(PHOTO, resolveImageOptions({}), undefined, {
      helpers,
      deadline: new Deadline(),
    });
    assert.deepEqual([offers, result.data], [1, data]);
  }
});
