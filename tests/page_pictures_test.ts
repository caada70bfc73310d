// Which of a page's files the command takes, on loopback sites.
import assert from "node:assert/strict";
import { convert } from "../convert/mod.ts";
import { fetchImages } from "../crawler/mod.ts";
import { decodeJpeg } from "../jpeg/mod.ts";
import { launchChromium } from "./harness/browser.ts";
import { bytesOf, makeImage, toPng } from "./harness/images.ts";
import { cli, testWith } from "./harness/programs.ts";
import { redirect, site } from "./harness/sites.ts";
import { make } from "./harness/tools.ts";
import { tempTree } from "./harness/trees.ts";
import { sharp } from "./harness/viewer.ts";

const SMALL = toPng(makeImage("photo", 40, 30));
const BIG = toPng(makeImage("photo", 320, 240));
const html = (body, headers = {}) => () =>
  new Response(body, { headers: { "content-type": "text/html", ...headers } });
const status = (status: number) => () => new Response(null, { status });

/** The paths that a crawl takes from a page, and the server's log. */
async function crawl(markup: string, routes = {}, options = {}) {
  await using server = site({ "/": html(markup), "*": SMALL, ...routes });
  const results = await Array.fromAsync(fetchImages(`${server.url}/`, options));
  const taken = results.sort((a, b) => a.index - b.index)
    .map(({ url, error }) => url.replace(`${server.url}/`, "") + (error ? `!${error.code}` : ""));
  return { taken: taken.join(" "), requests: server.requests, results };
}

async function run(args: unknown[], cwd: string) {
  const { stdout, ...rest } = await cli([...args, "--json"], { cwd, permissions: ["-RWN"] });
  const lines = stdout.trim().split("\n").filter(Boolean).map((line) => JSON.parse(line));
  return { ...rest, summary: lines.pop(), results: lines.sort((a, b) => a.index - b.index) };
}

const ld = (value) => `<script type="application/ld+json">${JSON.stringify(value)}</script>`;
const apacheRow = (name: string) =>
  `<img src="/icons/image2.gif" alt="[IMG]"> <a href="${name}">${name}</a> 2026-01-01 4K\n`;

/** Markup, what is taken, and what the server answers otherwise than with a picture. */
const ROWS: [string, string, object?][] = [
  [`<a href="big/1.jpg"><img src="small/1.jpg"></a>`, "big/1.jpg"],
  [`<a href=big.jpg><img src=zoom-icon.png><img src=s.jpg></a>`, "zoom-icon.png big.jpg"],
  [`<a href=big.jpg><img src=s.jpg></a><img src=big.jpg><img src=s.jpg>`, "big.jpg"],
  [`<a href="/photo/1" data-lightbox=a><img src=s.jpg></a>`, "photo/1"],
  [`<a href="/story"><img src=s.jpg></a><a href="/File:t.jpg"><img src=t.jpg></a>`, "s.jpg t.jpg"],
  [[1, 2, 3].map((n) => `<a href=all.jpg><img src=${n}.jpg></a>`).join(""), "1.jpg 2.jpg 3.jpg"],
  ...["orig-file", "zoom-image", "large_image", "full", "full-url", "fullsize", "full-src"].flatMap(
    (name) => [
      [`<img src="s.jpg" data-${name}="o.jpg">`, "o.jpg"],
      [`<img src="s.jpg" data-${name}="o.jpg">`, "s.jpg", { "/o.jpg": status(404) }],
    ],
  ),
  [`<a href=m.jpg><img src=s.jpg data-large-file=l.jpg data-orig-file=o.jpg></a>`, "o.jpg"],
  ...[status(403), status(500), status(204), html("<html>A viewer"), "Not found", ""].map((
    answer,
  ) => [`<a href=o.jpg><img src=s.jpg></a>`, "s.jpg", { "/o.jpg": answer }]),
  [`<img src=s.jpg srcset="l.jpg 900w, m.jpg 500w">`, "m.jpg", { "/l.jpg": status(404) }],
  [`<img src=s.jpg srcset="l.jpg 900w, m.jpg 500w">`, "l.jpg!status", { "/l.jpg": status(500) }],
  [`<a href=o.jpg><img src=s.jpg></a>`, "s.jpg!status", { "*": status(404) }],
  [`<img data-src="p_{width}x.jpg" data-widths="[180,720,1512]">`, "p_1512x.jpg"],
  [
    `<title>Index of /a</title><pre><img src="/icons/back.gif"><a href="/up/">Parent Directory</a>
    ${["1.png", "2.HEIC", "notes.txt"].map(apacheRow).join("")}`,
    "1.png 2.HEIC",
  ],
  [`<a href="1.png">1.png</a><a href="a%20b.png">a b.png</a>`, "1.png a%20b.png"],
  [[1, 2].map((n) => `<a href=${n}.png><img src=file.gif> ${n}.png</a>`).join(""), "1.png 2.png"],
  [`<img src=a.jpg><p>The <a href=map.png>route</a> we took.`, "a.jpg"],
  [`<img src="wait.png" data-x="a.jpg"><img src="wait.png" data-x="b.jpg">`, "a.jpg b.jpg"],
  [`<img src="a.png" data-hover="b.png"><img src="a.png" data-hover="b.png">`, "a.png"],
  [`<img src="real.jpg" data-lazy="on"><img src="b.jpg" data-lazy="idle">`, "real.jpg b.jpg"],
  [`<meta property=og:image content=a.jpg><img src=b.jpg><img src=a.jpg>`, "b.jpg a.jpg"],
  [`<meta property=og:image content=a-600x315.jpg><img src=a-1024x768.jpg>`, "a-1024x768.jpg"],
  [`<meta property=og:image content=a.jpg><img src="a.jpg?w=600">`, "a.jpg"],
  [`<meta property=og:image content=o.jpg><a href=o.jpg><img src=s.jpg></a>`, "o.jpg"],
  [`<meta property=og:image content=x/1.jpg><img src=y/1.jpg>`, "x/1.jpg y/1.jpg"],
  [`<div><img class=blur src=tiny.jpg><img src=real.jpg></div>`, "real.jpg"],
  [`<div><img src=real.jpg><img style="filter:blur(9px)" src=tiny.jpg></div>`, "real.jpg"],
  [`<div><img src="a.jpg?w=20"><noscript><img src="a.jpg?w=900"></noscript></div>`, "a.jpg?w=900"],
  [`<p><img src=motion-blur.jpg><img src=sharp.jpg>`, "motion-blur.jpg sharp.jpg"],
  [ld({ "@type": "Product", image: ["a.jpg", { url: "b.jpg" }] }), "a.jpg b.jpg"],
  [ld({ "@graph": [{ image: { "@id": "#p" } }, { "@id": "#p", contentUrl: "a.jpg" }] }), "a.jpg"],
  [`<script type="application/ld+json">{"image":</script><img src=a.jpg>`, "a.jpg"],
  [`<meta name=twitter:image content=a.jpg>`, "a.jpg"],
  [`<iframe srcdoc="<base href=/in/><img src=a.png>"></iframe><img src=b.png>`, "in/a.png b.png"],
  [
    `<meta http-equiv="refresh" content="0;url=/story"><img src=spinner.gif>`,
    "a.jpg",
    { "/story": html("<img src=a.jpg>") },
  ],
  [`<meta http-equiv=refresh content="600; URL='/bye'"><img src=a.jpg>`, "a.jpg"],
  [`<meta http-equiv=refresh content="0;url=/"><img src=a.jpg>`, "a.jpg"],
  [`<img src=beacon><img src=a.jpg>`, "a.jpg", { "/beacon": status(204) }],
  [
    `<style>.old{background:url(a)} @media screen{p > i, #x{background:url(b)}}
    div i:hover{background:url(c)}</style><div><b><i>`,
    "c!status",
    { "*": status(404) },
  ],
];

Deno.test("each picture is taken once, at its largest, in order", async () => {
  for (const [markup, expected, routes] of ROWS) {
    assert.equal((await crawl(markup, routes)).taken, expected, markup);
  }
});

const picture = (...media: string[]) =>
  `<picture>${media.map((query, i) => `<source media="${query}" srcset=${i}.png>`).join("")}
  <img src=plain.png></picture>`;

/** What a browser at a wide screen loads of each of these is what we take. */
const AS_A_BROWSER = [
  ...[
    "(width <= 600px)",
    "(600px >= width)",
    "(width > 37.5em)",
    "(400px < width < 900px)",
    "not all and (min-width: 40rem)",
    "not (max-width: 20cm)",
    "only screen and (MIN-WIDTH:500pt)",
    "(max-width: 500px), print",
    "(max-width: 500px) or (orientation: portrait)",
    "(min-width: calc(40em + 1px))",
    "(prefers-color-scheme: dark)",
    "(max-aspect-ratio: 1/1)",
  ].map((query) => picture(query)),
  picture("(min-width: 60em)", "(min-width: 500px)"),
  `<picture><source media="(max-width:40em)" srcset="narrow.png 2x"><img src=wide.png></picture>`,
  `<img src=good.jpg srcset="my photo.jpg 800w">`,
  `<img src=good.jpg srcset="a.jpg 800w 2x, b.jpg 0w, c.jpg 2X">`,
  `<img src=fill.jpg style="position:absolute;width:0;height:0;min-width:100%;min-height:100%">`,
  `<div><template shadowrootmode=open><img src=a.png></template></div><template><img src=b.png>`,
  `<iframe srcdoc="<img src=a.png>" src=/unused></iframe>`,
];
const POLICIES = [
  "no-referrer",
  "no-referrer-when-downgrade",
  "same-origin",
  "origin",
  "strict-origin",
  "origin-when-cross-origin",
  "unsafe-url",
  "nonsense",
];

testWith(["chromium"], "files, queries and referrers are those of Chromium", async () => {
  await using browser = await launchChromium();
  const viewport = { width: 1920, height: 1080 };
  await using other = site({ "*": SMALL });
  await using server = site({ "*": SMALL });
  const logged = () =>
    [server, other].flatMap(({ requests }) => requests.splice(0))
      .filter(({ path }) => !/^\/(page|favicon)/.test(path))
      .map(({ path, headers }) => `${path} ${headers.get("referer")}`).sort();
  const images = (more: string) => `<img src=/a.png ${more}><img src=${other.url}/b.png ${more}>`;
  const legacy = (charset: string, bytes: number[]) =>
    html(bytesOf(`<img src="/`, bytes, `.png?q=`, bytes, `&#x2603;">`), {
      "content-type": `text/html; charset=${charset}`,
    });
  const pages = [
    ...AS_A_BROWSER.map((markup) => html(markup)),
    ...POLICIES.map((policy) => html(images(`referrerpolicy=${policy}`))),
    html(`<meta name=referrer content=never>${images("")}`),
    html(images(""), { "referrer-policy": "no-referrer, origin" }),
    legacy("windows-1251", [0xea, 0xee, 0xf2]),
    legacy("iso-8859-1", [0xe9, 0x80]),
    legacy("shift_jis", [0x94, 0x4c, 0x95, 0x5c]),
    legacy("gbk", [0xc3, 0xa8]),
    legacy("euc-kr", [0xb0, 0xa1]),
  ];
  for (const [i, answer] of pages.entries()) {
    server.routes["/page"] = answer;
    const tab = await browser.newPage({ viewport });
    await tab.goto(`${server.url}/page?${i}`);
    await tab.close();
    const expected = logged();
    await Array.fromAsync(fetchImages(`${server.url}/page?${i}`));
    assert.ok(expected.length > 0);
    assert.deepEqual(logged(), expected, await answer().text());
  }
});

Deno.test("the address guard covers each way to a URL", async () => {
  await using inner = site({ "*": BIG });
  const url = `http://localhost:${inner.port}/a.jpg`;
  const guarded = [
    `<a href=${url}><img src=s.jpg></a>`,
    `<img src=s.jpg data-orig-file=${url}>`,
    `<img srcset="gone.jpg 2x, ${url}">`,
    `<a href=${url}>a.jpg</a>`,
    `<meta name=twitter:image content=${url}>`,
    ld({ image: url }),
    `<iframe srcdoc="<img src=${url}>"></iframe>`,
    `<template shadowrootmode=open><img src=${url}></template>`,
    `<meta http-equiv=refresh content="0;url=${url}">`,
  ];
  for (const markup of guarded) {
    const routes = { "/gone.jpg": status(404) };
    await crawl(markup, routes).catch(({ code }) => assert.equal(code, "private_address"));
    assert.equal(inner.requests.length, 0, markup);
    await crawl(markup, routes, { allowPrivate: true });
    assert.equal(inner.requests.splice(0).length, 1, markup);
  }
});

Deno.test("select has seen each URL that is yielded, and match chooses among the files", async () => {
  const markup = `<a href=o.jpg><img src=s.jpg></a>`;
  const offered = [];
  const select = (images) => (offered.push(...images.map(({ url }) => url)), images);
  const { results } = await crawl(markup, { "/o.jpg": status(404) }, { select });
  assert.deepEqual([offered.length, results.map(({ url }) => url)], [2, offered.slice(1)]);
  assert.equal((await crawl(markup, {}, { match: /s\.jpg/ })).taken, "s.jpg");
  assert.equal((await crawl(markup, {}, { match: /o\.jpg/ })).taken, "o.jpg");
});

Deno.test("--json tells where each picture stands, and --numbered sorts by that", async () => {
  await using server = site({
    "/": html(`<nav><img src=logo.png></nav><img src=z.png alt=" Zebra ">
      <figure><a href=big/y.png><img src=y.png alt=""></a><figcaption>A <b>yak</b>\n at rest</figure>
      <img src=x/a.png><img src=w/a.png>`),
    "*": SMALL,
  });
  using tree = tempTree();
  const page = `${server.url}/`;
  const { results } = await run([page, "out", "--main", "--numbered"], tree.root);
  assert.deepEqual(results.map(({ page, index, alt, output }) => [page, index, alt, output]), [
    [page, 1, "Zebra", "out/001-z.jpg"],
    [page, 2, "A yak at rest", "out/002-y.jpg"],
    [page, 3, undefined, "out/003-a.jpg"],
    [page, 4, undefined, "out/004-a.jpg"],
  ]);
  server.requests.length = 0;
  const again = await run([page, "out", "--main", "--numbered"], tree.root);
  assert.deepEqual([again.summary.skipped, again.results[1].index, server.requests.length], [
    4,
    2,
    1,
  ]);
});

Deno.test("--min-size goes by the real size, and stops a download at its header", async () => {
  const { promise: stopped, resolve: cancel } = Promise.withResolvers();
  const start = (controller) => controller.enqueue(SMALL.subarray(0, 40));
  await using server = site({
    "/": html(`<img src=endless.png width=900 height=900><img src=big.png width=20 height=20>`),
    "/endless.png": () => new Response(new ReadableStream({ start, cancel })),
    "/big.png": BIG,
  });
  using tree = tempTree();
  for (const [size, reason] of [["200", undefined], ["320x240", undefined], ["241", "too_small"]]) {
    const { code, results } = await run([server.url, size, "--min-size", size], tree.root);
    assert.deepEqual([code, results.map(({ reason }) => reason)], [0, ["too_small", reason]]);
  }
  await stopped;
  assert.deepEqual(tree.list(), ["200/big.jpg", "320x240/big.jpg"]);
  assert.match((await run([server.url, "--min-size", "big"], tree.root)).stderr, /400x300/);
});

testWith(
  ["cjxl"],
  "--min-size measures a turned WebP, PNG or JPEG upright, and JPEG XL too",
  async () => {
    const turned = (format: string) =>
      sharp(BIG).withMetadata({ orientation: 6 }).toFormat(format).toBuffer();
    const files = {
      "/a.webp": await turned("webp"),
      "/b.png": await turned("png"),
      "/c.jpg": await turned("jpeg"),
      "/d.jxl": await make("cjxl --quiet -e 1 in.png out.jxl", { "in.png": BIG }),
    };
    const markup = Object.keys(files).map((path) => `<img src=${path}>`).join("");
    const taken = async (width: number, height: number) =>
      (await crawl(markup, files, { minSize: { width, height } })).taken;
    assert.equal(await taken(200, 300), "a.webp b.png c.jpg");
    assert.equal(await taken(300, 200), "d.jxl");
  },
);

Deno.test("a folder of thumbnails resumes, and --overwrite brings the originals", async () => {
  await using server = site({
    "/": html(`<a href=big/1.png><img src=small/1.png></a><a href=o.png><img src=s.png></a>
      <a href=big/3.png><img src=small/3.png></a><a href=gone/4.png><img src=small/4.png></a>`),
    "/gone/4.png": status(404),
    "*": ({ url }) => new Response(/small|s\.png/.test(url) ? SMALL : BIG),
  });
  const { data } = await convert(SMALL);
  using tree = tempTree({ "out/1.jpg": data, "out/s.jpg": data });
  const widths = () => tree.list().map((name) => `${name} ${decodeJpeg(tree.read(name)).width}`);
  const first = await run([server.url, "out"], tree.root);
  assert.deepEqual([first.code, first.summary.skipped, first.summary.conflicts], [0, 2, undefined]);
  assert.match(first.stderr, /(\.jpg is of a smaller file; --overwrite.*){2}/s);
  assert.deepEqual(widths(), ["out/1.jpg 40", "out/3.jpg 320", "out/4.jpg 40", "out/s.jpg 40"]);
  server.requests.length = 0;
  const second = await run([server.url, "out"], tree.root);
  assert.deepEqual([second.summary.skipped, server.requests.length], [4, 1]);
  await run([server.url, "out", "--overwrite"], tree.root);
  assert.deepEqual(widths(), [
    "out/1.jpg 320",
    "out/3.jpg 320",
    "out/4.jpg 40",
    "out/s.jpg 320",
  ]);
});

Deno.test("a page with scripts and no pictures says what to do; a refresh to nowhere fails", async () => {
  await using server = site({
    "/app": html("<div id=root></div><script src=app.js></script>"),
    "/text": html("<p>Words"),
    "/old": redirect("/moved"),
    "/moved": html("<meta http-equiv=refresh content='0; /none'>"),
  });
  using tree = tempTree();
  assert.match((await run([`${server.url}/app`], tree.root)).stderr, /save it from a browser/);
  assert.match((await run([`${server.url}/text`], tree.root)).stderr, /this page has none/);
  assert.match((await run([`${server.url}/old`], tree.root)).results[0].message, /404/);
});
