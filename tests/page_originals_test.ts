// Originals behind links, smaller files, placeholders and next pages, on loopback sites.
import assert from "node:assert/strict";
import { parseCookieFile } from "../crawler/internal.ts";
import { fetchImages, findImages } from "../crawler/mod.ts";
import { makeImage, toPng } from "./harness/images.ts";
import { cli, until } from "./harness/programs.ts";
import { redirect, site } from "./harness/sites.ts";
import { tempTree } from "./harness/trees.ts";

const SMALL = toPng(makeImage("photo", 40, 30));
const BIG = toPng(makeImage("photo", 320, 240));
const PROSE = `<p>${"The boats came in at dawn, and the nets were full again. ".repeat(8)}</p>`;
const html = (body) => () => new Response(body, { headers: { "content-type": "text/html" } });
const status = (status: number) => () => new Response(null, { status });

async function crawl(routes, options = {}, start = "/") {
  await using server = site(routes);
  const notes = [];
  const onWarning = (_, message) => notes.push(message);
  const results = await Array.fromAsync(fetchImages(server.url + start, { onWarning, ...options }));
  const taken = results.sort((a, b) => a.index - b.index)
    .map(({ url, error }) => url.replace(server.url, "") + (error ? "!" : ""));
  return { taken, notes, asked: server.requests.map(({ path }) => path) };
}

async function run(args: unknown[], cwd: string) {
  const { stdout, ...rest } = await cli([...args, "--json"], { cwd, permissions: ["-RWN"] });
  const lines = stdout.trim().split("\n").filter(Boolean).map((line) => JSON.parse(line));
  return { ...rest, summary: lines.pop(), results: lines.sort((a, b) => a.index - b.index) };
}

Deno.test("main weighs a word such as share against a figure's other signs", () => {
  const figure = (name, names) =>
    `<figure ${names}><img src=${name}.jpg width=900><figcaption>The ${name}</figcaption></figure>`;
  const markup = `<article><h1>Boats</h1>${PROSE}
    ${figure("a", 'class="image-share-wrap"')}${PROSE}${figure("b", 'id="the-menu"')}${PROSE}
    ${figure("c", 'class="social-embed"')}${PROSE}${figure("d", 'class="rail"')}${PROSE}
    <div class="share"><img src=button.png width=200></div>
    <div class="rail"><a href=/other><img src=teaser.jpg width=900></a></div></article>
    <aside>${figure("e", "")}</aside>`;
  const taken = findImages(markup, "http://a.test/", { main: true }).map(({ url }) =>
    url.slice(14)
  );
  assert.deepEqual(taken, ["a.jpg", "b.jpg", "c.jpg", "d.jpg"]);
});

Deno.test("a link that looks like a file's is tried, and no teaser or command is", async () => {
  for (
    const [link, thumbnail, isTried] of [
      ["/download/file.php?id=7&mode=view", "/download/file.php?id=7&t=1", true],
      ["/attachments/boat-jpg.12/", "/data/thumbs/12.jpg", true],
      ["/pic?id=3", "/pic?id=3&thumb=1", true],
      ["/2026/boats", "/img/boats.jpg", false],
      ["/files/list.html", "/t.jpg", false],
      ["/attachments/12/delete", "/t.jpg", false],
      ["/file.php?id=7&action=zap", "/t.jpg", false],
      ["/media/logOut", "/t.jpg", false],
    ]
  ) {
    const page = html(`<a href="${link}"><img src="${thumbnail}"></a>`);
    const answer = ({ url }) => new Response(url.endsWith(thumbnail) ? SMALL : BIG);
    const { taken, asked } = await crawl({ "/": page, "*": answer });
    assert.deepEqual(taken, [isTried ? link : thumbnail]);
    assert.equal(asked.includes(link), isTried, link);
  }
});

Deno.test("a file's link that leads to a page is dropped early, and without a note", async () => {
  let isDropped = false;
  const unending = () =>
    new Response(
      new ReadableStream({
        start: (body) =>
          body.enqueue(new TextEncoder().encode(`<!doctype html>${PROSE.repeat(40)}`)),
        cancel: () => void (isDropped = true),
      }),
      { headers: { "content-type": "text/html" } },
    );
  const page = html(`<a href="/media/5"><img src="t.jpg"></a>`);
  const { taken, notes } = await crawl({ "/": page, "/media/5": unending, "/t.jpg": SMALL });
  assert.deepEqual([taken, notes], [["/t.jpg"], []]);
  await until(() => isDropped);
});

Deno.test("a thumbnail that an earlier run saved gets no second copy from its link", async () => {
  await using server = site({ "/": html(`<img src="t.png">`), "/t.png": SMALL, "/files/5": BIG });
  using tree = tempTree();
  await run([`${server.url}/`, "out"], tree.root);
  server.routes["/"] = html(`<a href="/files/5"><img src="t.png"></a>`);
  const { summary } = await run([`${server.url}/`, "out"], tree.root);
  assert.deepEqual([summary.converted, summary.skipped], [0, 1]);
});

Deno.test("a smaller file is named and counted in each run, until --overwrite gets the original", async () => {
  await using server = site({
    "/": html([1, 2, 3].map((n) => `<a href=big/${n}.png><img src=t/${n}.png></a>`).join("")),
    "/big/1.png": status(403),
    "/big/2.png": BIG.subarray(0, 12),
    "/big/3.png": BIG,
    "*": SMALL,
  });
  using tree = tempTree();
  const args = [`${server.url}/`, "out"];
  const first = await run(args, tree.root);
  assert.deepEqual(first.results.map(({ smaller }) => smaller), [true, true, undefined]);
  assert.equal(first.summary.smaller, 2);
  assert.match(first.stderr, /big\/1.png: a smaller file is used instead: .*403/);
  assert.match(first.stderr, /big\/2.png: a smaller file is used instead/);
  server.routes["/big/1.png"] = server.routes["/big/2.png"] = BIG;
  const second = await run(args, tree.root);
  assert.equal(second.summary.smaller, 2);
  assert.match(second.stderr, /1.jpg is of a smaller file; --overwrite/);
  const third = await run([...args, "--overwrite"], tree.root);
  assert.deepEqual(third.results.map(({ width }) => width), [320, 320, 320]);
  assert.equal(third.summary.smaller, undefined);
  assert.equal(tree.list("out").filter((name) => name.endsWith(".jpg")).length, 3);
});

Deno.test("pictures that redirect to one placeholder give their own thumbnails", async () => {
  const page = ["a", "b", "c"].map((n) => `<a href=big/${n}.png><img src=t/${n}.png></a>`).join("");
  const { taken, notes } = await crawl({
    "/": html(page),
    "/big/a.png": redirect("/sorry.png"),
    "/big/b.png": redirect("/sorry.png"),
    "/big/c.png": redirect("/cdn/81f3.png"),
    "*": SMALL,
  });
  assert.deepEqual(taken, ["/t/a.png", "/t/b.png", "/big/c.png"]);
  assert.deepEqual(notes.map((note) => /removed/.test(note)), [true, true]);
});

function gallery(linkTo: (page: number) => string) {
  return ({ url }) => {
    const page = Number(/page[=/](\d+)/.exec(url)?.[1] ?? 1);
    const links = `<a href=/about>About</a>${page < 3 ? linkTo(page + 1) : ""}`;
    return url.endsWith(".png") ? new Response(SMALL) : html(`<img src=/${page}.png>${links}`)();
  };
}

Deno.test("next follows pagination alone, within maxPages and robots.txt", async () => {
  const all = ["/1.png", "/2.png", "/3.png"];
  const plain = (n) => `<a href="/boats/page/${n}/">Next »</a>`;
  for (
    const [linkTo, options, robots, count] of [
      [(n) => `<link rel=next href="?page=${n}">`, {}, "", 3],
      [plain, {}, "", 3],
      [(n) => `<a href="?page=${n}">${n}</a>`, {}, "", 3],
      [plain, { next: false }, "", 1],
      [plain, { maxPages: 2 }, "", 2],
      [plain, {}, "User-agent: *\nDisallow: /boats/page/3", 2],
      [(n) => `<a rel=next href="/trains/page/${n}">Next post</a>`, {}, "", 1],
    ]
  ) {
    const routes = { "/robots.txt": robots, "*": gallery(linkTo) };
    const { taken, asked } = await crawl(routes, { next: true, ...options }, "/boats/");
    assert.deepEqual(taken, all.slice(0, count), linkTo(2));
    assert.ok(!asked.includes("/about"));
  }
});

Deno.test("a page that has a next one gets a hint", async () => {
  await using server = site({ "*": gallery((n) => `<a rel=next href="?page=${n}">More</a>`) });
  using tree = tempTree();
  assert.match((await run([`${server.url}/`, "out"], tree.root)).stderr, /--next takes/);
  const { stderr, results } = await run([`${server.url}/`, "out", "--next"], tree.root);
  assert.deepEqual([results.length, stderr], [3, ""]);
});

Deno.test("a lazy img and its twin in a noscript are one picture", () => {
  const markup =
    `<img class=lazy src=a-40x30.jpg alt=Boat><noscript><img src=a-800x600.jpg alt=Boat>
    </noscript><img src=b.jpg alt=Net><noscript><img src=c.jpg alt=Gull></noscript>`;
  const taken = findImages(markup, "http://a.test/").map(({ url }) => url.slice(14));
  assert.deepEqual(taken, ["a-800x600.jpg", "b.jpg", "c.jpg"]);
});

Deno.test("a cookie's path may have a space", () => {
  const line = (path, name) => ["a.test", "FALSE", path, "FALSE", 0, name, 1].join("\t");
  assert.equal(parseCookieFile(`${line("/my photos", "a")}\n${line("/", "b")}\n`).length, 2);
});

Deno.test("saved pages: a folded Content-Location is one URL, and a ZIP inside is explained", async () => {
  using tree = tempTree();
  const part = (type, location, body) =>
    `--b\r\nContent-Type: ${type}\r\nContent-Transfer-Encoding: base64\r\n` +
    `Content-Location: ${location}\r\n\r\n${new Uint8Array(body).toBase64()}\r\n`;
  tree.write(
    "a.mhtml",
    'MIME-Version: 1.0\r\nContent-Type: multipart/related; boundary="b"\r\n\r\n' +
      part("text/html", "http://a.test/", new TextEncoder().encode("<img src=long/name.png>")) +
      part("image/png", "http://a.test/long/\r\n\tname.png", SMALL) + "--b--\r\n",
  );
  assert.equal((await run(["a.mhtml", "out"], tree.root)).summary.converted, 1);
  tree.write("b.html", "<!doctype html><!--PK\x03\x04 packed PK\x05\x06--><script></script>");
  const { stdout, stderr } = await cli(["b.html", "out"], { cwd: tree.root });
  assert.match(stdout + stderr, /self-extracting ZIP file; unpack it/);
});
