// The HTTP client against bare fetch; the crawler against wget and mogrify; findImages by page size.
import { findImages } from "../crawler/mod.ts";
import { HttpClient } from "../http/mod.ts";
import { makeImage, toPng } from "../tests/harness/images.ts";
import { CORPUS, sleep } from "../tests/harness/programs.ts";
import { daemon, freePort, site } from "../tests/harness/sites.ts";
import { tempTree } from "../tests/harness/trees.ts";
import { median, milliseconds, printTable, ratio, takeTurns } from "./_measure.ts";
import { measureProcess, OURS } from "./_processes.ts";

/** What a careful user of `fetch` writes for the time-out that our client has by default. */
async function fetchInTime(url: string) {
  const controller = new AbortController();
  const timer = setTimeout(() => controller.abort(), 30e3);
  try {
    return await (await fetch(url, { signal: controller.signal })).bytes();
  } finally {
    clearTimeout(timer);
  }
}

const rows = [];
for (const [kind, body, count] of [["bare", "12 bytes", 3200], ["picture", "200 kB", 640]]) {
  const port = freePort();
  const url = `http://127.0.0.1:${port}/`;
  await using _server = await daemon(Deno.execPath(), [
    "run",
    "-A",
    `${import.meta.dirname}/hello_server.ts`,
    kind,
    port,
  ], port);
  using client = new HttpClient();
  for (const lanes of [1, 16]) {
    const rate = (download: () => Promise<unknown>) => async () =>
      1000 * count /
      await milliseconds(() =>
        Promise.all(Array.from({ length: lanes }, async () => {
          for (let i = 0; i < count / lanes; i++) await download();
        }))
      );
    const { ours, bare, timed } = await takeTurns({
      ours: rate(async () => (await client.get(url)).bytes()),
      bare: rate(async () => (await fetch(url)).bytes()),
      timed: rate(() => fetchInTime(url)),
    }, 25);
    rows.push([
      `${body}, ${lanes} at a time`,
      median(ours).toFixed(0),
      ratio(ours, bare),
      ratio(ours, timed),
    ]);
  }
}
printTable(
  ["Body", "requests/s", "against `fetch`", "against `fetch` with a time-out"],
  rows.splice(0),
);

if (!Deno.args.includes("--client-only")) {
  const png = toPng(makeImage("photo", 640, 480));
  await using server = site({
    "/": () =>
      new Response(Array.from({ length: 200 }, (_, i) => `<img src=${i}.png>`).join(""), {
        headers: { "content-type": "text/html" },
      }),
    "*": () => sleep(50).then(() => new Response(png)),
  });
  using tree = tempTree();
  const timer = (command: string[]) => async () => (await measureProcess(command, tree.root)).ms;
  const { ours, wget } = await takeTurns({
    ours: timer([...OURS.with(2, "-RWN"), server.url, "out"]),
    wget: timer([
      "sh",
      "-c",
      `cd out && wget -q -p -nd -e robots=off ${server.url} && mogrify -format jpg -quality 90 *.png`,
    ]),
  }, 1);
  rows.push([
    "ms for 200 images, each delayed 50 ms, against `wget -p` and `mogrify`",
    median(ours).toFixed(0),
    median(wget).toFixed(0),
    ratio(wget, ours),
  ]);

  const html = CORPUS
    ? Deno.readTextFileSync(`${CORPUS}/pages/wikipedia.html`)
    : "<p>Text <img src=a.png>".repeat(5000);
  const scan = (page: string, times: number, main = false) => async () =>
    await milliseconds(() => {
      for (let i = 0; i < times; i++) findImages(page, "https://page.test/", { main });
    }) / times;
  // One scan of the page may be too short to meet its share of garbage collection; ten are not.
  for (const [times, peer] of [[1, "the page"], [10, "the mean of ten scans of it"]]) {
    const { tenfold, usual } = await takeTurns({
      tenfold: scan(html.repeat(10), 1),
      usual: scan(html, times),
    }, 15);
    rows.push([
      `ms in \`findImages\` for ten times a page, against ${peer}`,
      median(tenfold).toFixed(0),
      median(usual).toFixed(1),
      ratio(tenfold, usual),
    ]);
  }
  const { main, all } = await takeTurns({ main: scan(html, 5, true), all: scan(html, 5) }, 15);
  rows.push([
    "ms in `findImages` with `main`; the ratio is its share of the speed without",
    median(main).toFixed(1),
    median(all).toFixed(1),
    ratio(all, main),
  ]);
  printTable(["Measure", "ours", "peer", "ratio"], rows);
}
