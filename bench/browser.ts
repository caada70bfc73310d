// A phone's HEIC in Chromium, by the packed library and by npm's converters: what a page downloads for
// its first photo, how long a later one takes, and how long the page is frozen.
import { gzipSync } from "node:zlib";
import { launchChromium } from "../tests/harness/browser.ts";
import { esbuild, installPackage, serveFolder } from "../tests/harness/package.ts";
import { CORPUS } from "../tests/harness/programs.ts";
import { median, printTable, ratio, takeTurns } from "./_measure.ts";

const heic = Deno.readFileSync(`${CORPUS}/phone/iphone_13_pro_max.HEIC`);
const ours = (name: string) =>
  `import { ${name} } from "image-to-jpeg"; const work = (blob, more) => ${name}(blob, { strip: true, ...more });`;
const WAYS = {
  toJpeg: ours("toJpeg"),
  convert: ours("convert"),
  "heic-to": `import { heicTo } from "heic-to";
    const work = (blob) => heicTo({ blob, type: "image/jpeg", quality: 0.9 });`,
  heic2any: `import heic2any from "heic2any";
    const work = (blob) => heic2any({ blob, toType: "image/jpeg", quality: 0.9 });`,
};
/** A freeze is the longest wait of a timer that is always due. */
const TIMING = `
  globalThis.time = async (more) => {
    const blob = await (await fetch("a.heic")).blob();
    const start = performance.now();
    let [last, freeze] = [start, 0];
    const tick = () => [freeze, last] = [Math.max(freeze, performance.now() - last), performance.now()];
    const timer = setInterval(tick);
    const result = await work(blob, more);
    tick();
    clearInterval(timer);
    if (!(result.size ?? result.data.length)) throw new Error("no JPEG");
    return { ms: last - start, freeze };
  };
  globalThis.timeStop = async () => {
    const signal = AbortSignal.timeout(150);
    let abortedAt;
    signal.onabort = () => abortedAt = performance.now();
    await work(await (await fetch("a.heic")).blob(), { signal }).catch(() => {});
    return performance.now() - abortedAt;
  };`;

using project = await installPackage(["esbuild@0.28.2", "heic-to@1.5.2", "heic2any@0.0.4"]);
await using browser = await launchChromium();
await using servers = new AsyncDisposableStack();
const pages = {};
for (const [way, source] of Object.entries(WAYS)) {
  project.write("app.js", source + TIMING);
  await esbuild(project, "app.js", way);
  project.write(`${way}/index.html`, '<script type="module" src="./app.js"></script>');
  const server = servers.use(serveFolder(project.path(way), { "/a.heic": heic }));
  const page = await browser.newPage();
  await page.goto(server.url);
  const { freeze } = await page.evaluate("time()");
  const bytes = server.requests.filter(({ path }) => path.endsWith(".js"))
    .reduce((sum, { path }) => sum + gzipSync(project.read(way + path)).length, 0);
  pages[way] = { page, bytes, freezes: [freeze] };
}

const timer = (way: string, more = {}) => async () => {
  const { ms, freeze } = await pages[way].page.evaluate(`time(${JSON.stringify(more)})`);
  pages[way].freezes.push(freeze);
  return ms;
};
const times = await takeTurns(
  Object.fromEntries(Object.keys(WAYS).map((way) => [way, timer(way)])),
  5,
);
printTable(
  ["In Chromium", "Gzipped, kB", "Longest freeze, ms", "ms", "Speed of `toJpeg` against it"],
  Object.entries(pages).map(([way, { bytes, freezes }]) => [
    way,
    (bytes / 1000).toFixed(0),
    Math.max(...freezes).toFixed(0),
    median(times[way]).toFixed(0),
    ratio(times[way], times.toJpeg),
  ]),
);

const { small, whole } = await takeTurns({
  small: timer("toJpeg", { maxWidth: 200, thumbnail: true }),
  whole: timer("toJpeg", { maxWidth: 200 }),
}, 9);
console.log(`\nA preview 200 pixels wide has ${ratio(whole, small)} the speed with \`thumbnail\`.`);
for (const way of ["toJpeg", "convert"]) {
  console.log(
    `${way} ends ${(await pages[way].page.evaluate("timeStop()")).toFixed(0)} ms after its signal.`,
  );
}
