// --info against exiftool; and --watch's delay, its idle processor time, and its memory over many files.
import { existsSync, readdirSync } from "node:fs";
import { makeImage, toPng } from "../tests/harness/images.ts";
import { CORPUS, sleep, start, until } from "../tests/harness/programs.ts";
import { tempTree } from "../tests/harness/trees.ts";
import { median, printTable, ratio, takeTurns } from "./_measure.ts";
import { measureProcess, OURS } from "./_processes.ts";

const names = readdirSync(`${CORPUS}/phone`).filter((name) => /\.(hei[cf]|jpe?g)$/i.test(name));
using tree = tempTree(
  Object.fromEntries(names.map((name) => [name, Deno.readFileSync(`${CORPUS}/phone/${name}`)])),
);
for (const folder of ["many", "inbox"]) Deno.mkdirSync(tree.path(folder));
for (let i = 0; i < 500; i++) {
  const name = names[i % names.length];
  Deno.linkSync(tree.path(name), tree.path(`many/${i}-${name}`));
}
const timer = (command) => async () => (await measureProcess(command, tree.root)).ms;
const tags = "-FileType -ImageSize -DateTimeOriginal -Model -GPSPosition".split(" ");
const { ours, exiftool } = await takeTurns({
  ours: timer([...OURS, "--info", "many"]),
  // -fast2 would stop before a HEIC's metadata.
  exiftool: timer(["exiftool", "-fast", "-n", "-T", ...tags, "many"]),
}, 3);
console.log(
  `--info takes ${median(ours).toFixed(0)} ms for 500 photos: ${
    ratio(exiftool, ours)
  } exiftool's speed.`,
);

await using watch = start(OURS[0], [...OURS.slice(1), "inbox", "seen", "--watch"], {
  cwd: tree.root,
});
await watch.waitFor(/Watching/);
const delays = [];
for (const [i, name] of names.entries()) {
  Deno.copyFileSync(tree.path(name), tree.path(`inbox/${i}.heic`));
  const copiedAt = performance.now();
  await until(() => existsSync(tree.path(`seen/${i}.jpg`)));
  delays.push(performance.now() - copiedAt);
}
console.log(`--watch: a photo's JPEG is there after ${Math.max(...delays).toFixed(0)} ms at most.`);

const ofProcess = (file: string) => Deno.readTextFileSync(`/proc/${watch.pid}/${file}`);
const png = toPng(makeImage("photo", 200, 150));
const rows = [];
for (let count = 0; count < 10_000;) {
  for (const end = count + 250; count < end; count++) tree.write(`inbox/p${count}.png`, png);
  await until(() => readdirSync(tree.path("seen")).length >= names.length + count);
  if (count % 2000 === 0) {
    rows.push([count, Math.round(Number(/VmRSS:\s*(\d+)/.exec(ofProcess("status"))[1]) / 1000)]);
  }
}
printTable(["Files watched", "MB"], rows);
const ticks = () =>
  ofProcess("stat").split(" ").slice(13, 15).reduce((sum, field) => sum + Number(field), 0);
await sleep(15_000);
const before = ticks();
await sleep(10_000);
console.log(`Idle for 10 s, it used ${10 * (ticks() - before)} ms of processor time.`);
