// The HTTP client against bare fetch; the crawler against wget and mogrify; findImages by page size.
import { findImages } from "../crawler/mod.ts";
import { HttpClient } from "../http/mod.ts";
import { makeImage, toPng } from "../tests/harness/images.ts";
import { CORPUS, sleep } from "../tests/harness/programs.ts";
import { daemon, freePort, site } from "../tests/harness/sites.ts";
import { tempTree } from "../tests/harness/trees.ts";
import { median, milliseconds, printTable, ratio, takeTurns } from "./_measure.ts";
import { measureProcess, OURS } from "./_processes.ts";

const rows = [];
{
  const port = freePort(), url = `http://127.0.0.1:${port}/`;
  await using _server = await daemon(Deno.execPath(), [
    "run",
    "-A",
    `${import.meta.dirname}/hello_server.ts`,
    "bare",
    port,
  ], port);
  using client = new HttpClient();
  for (const lanes of [1, 16]) {
    const rate = (get: () => Promise<Response>) => async () =>
      3200e3 / await milliseconds(() =>
        Promise.all(Array.from({ length: lanes }, async () => {
          for (let i = 0; i < 3200 / lanes; i++) await (await get()).text();
        }))
      );
    const { ours, bare } = await takeTurns({
      ours: rate(() => client.get(url)),
      bare: rate(() => fetch(url)),
    }, 25);
    rows.push([
      `requests/s, ${lanes} at a time, against \`fetch\``,
      median(ours).toFixed(0),
      median(bare).toFixed(0),
      ratio(ours, bare),
    ]);
  }
}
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
  const scan = (page: string) => () => milliseconds(() => findImages(page, "https://page.test/"));
  const { tenfold, usual } = await takeTurns(
    { tenfold: scan(html.repeat(10)), usual: scan(html) },
    15,
  );
  rows.push([
    "ms in `findImages` for ten times a page, against the page",
    median(tenfold).toFixed(0),
    median(usual).toFixed(1),
    ratio(tenfold, usual),
  ]);
}
printTable(["Measure", "ours", "peer", "ratio"], rows);
