// What the queue costs: against the local pool on photos, and at its ceiling on tiny images.
import { makeImage, toPng } from "../tests/harness/images.ts";
import { startQueueWorker, startRedis } from "../tests/harness/redis.ts";
import { tempTree } from "../tests/harness/trees.ts";
import { median, photos, printTable, ratio, takeTurns } from "./_measure.ts";
import { measureProcess, OURS } from "./_processes.ts";

const PHOTOS = 500;
const TINY = 5000;
const pngs = photos();
const tiny = toPng(makeImage("flat", 8, 8));
using tree = tempTree();
for (let i = 0; i < PHOTOS; i++) {
  if (i < pngs.length) tree.write(`photos/${i}.png`, pngs[i]);
  else Deno.linkSync(tree.path(`photos/${i % pngs.length}.png`), tree.path(`photos/${i}.png`));
}
for (let i = 0; i < TINY; i++) tree.write(`tiny/${i}.png`, tiny);
await using redis = await startRedis();
await using _worker = await startQueueWorker(redis.url, []);

const redisSeconds = async () =>
  [...(await redis.ask("info", "cpu")).matchAll(/used_cpu_(?:sys|user):([\d.]+)/g)].reduce(
    (sum, [, value]) => sum + Number(value),
    0,
  );
const rows = [];
for (const [folder, count] of [["photos", PHOTOS], ["tiny", TINY]]) {
  const costs = [];
  const rate = async (...flags: string[]) =>
    1000 * count /
    (await measureProcess([...OURS.with(2, "-RWNE"), folder, "out", ...flags], tree.root)).ms;
  const { local, queued } = await takeTurns({
    local: rate,
    async queued() {
      const before = await redisSeconds();
      const perSecond = await rate("--queue", redis.url);
      costs.push(1000 * (await redisSeconds() - before) / count);
      return perSecond;
    },
  }, 3);
  const added = 1000 / median(queued) - 1000 / median(local);
  rows.push([
    `${count} ${folder}`,
    median(local).toFixed(0),
    median(queued).toFixed(0),
    ratio(queued, local),
    added.toFixed(2),
    median(costs).toFixed(2),
  ]);
}
printTable([
  "Images",
  "local, per second",
  "queued, per second",
  "ratio",
  "ms added per image",
  "Redis CPU ms per image",
], rows);
