import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { parse } from "npm:parse5@8.1.1";
import { decodePage, findImages } from "../crawler/mod.ts";
import { launchChromium } from "./harness/browser.ts";
import { bytesOf, makeImage, quadrants, toPng } from "./harness/images.ts";
import { cli, CORPUS, INSTALLED, testWith } from "./harness/programs.ts";
import { certificates, endless, redirect, site, stalled } from "./harness/sites.ts";
import { tempTree } from "./harness/trees.ts";
import { assertQuadrants } from "./harness/viewer.ts";

const PNG = toPng(quadrants());
const typed = (body, type: string) => () =>
  new Response(body, { headers: { "content-type": type } });
const hashless = (names: string[]) =>
  names.map((name) => name.replace(/-[\da-f]{8}\.jpg$/, "-#.jpg")).sort();

/** A page with every behaviour. Files named "no…" are the wrong choice. */
function story() {
  let isBusy = true;
  const onlyIf = (allowed: (headers: Headers) => boolean) => (request: Request) =>
    allowed(request.headers) ? new Response(PNG) : new Response(null, { status: 403 });
  return {
    "/start": redirect("/news/story", 302, { "set-cookie": "seen=1; Path=/" }),
    "/news/story": typed(
      bytesOf(`<!doctype html><meta charset=windows-1252><base href=/media/>
      <meta property=og:image content=social.png><link rel=stylesheet href=/css/main.css>
      <style>h1 { background: image-set(url(no-1x.png) 1x, url(retina.png) 2x) }</style><h1>Title</h1>
      <IMG SRC = plain.png><img src=plain.png#again><img src="caf\xe9 noir.png"><img src=/view?id=1&amp;s=2><img src=/view?id=2>
      <img src=no-small.png srcset="no-medium.png 400w, w_9,h_9/wide.png 900w" sizes=100vw>
      <picture><source media="(min-width: 600px)" srcset=art.png><img src=no-narrow.png></picture>
      <img src=no-blur.png data-src=lazy.png><noscript><img src=quiet.png></noscript>
      <p style="background: url('inline.png')">a</p><p class=a>b</p><p class=b>c</p><video poster=poster.png></video>
      <svg><image href=vector.png width=9 height=9 /></svg><img src="data:image/png;base64,${PNG.toBase64()}"><iframe src=/frame></iframe>
      <img src=no-beacon.png width=1 height=1><img src=counter><!-- <img src=no-comment.png> --><script>"<img src=no-script.png>"</script>
      <img src=members.png><img src=hotlink.png><img src=busy.png><img src=moved.png><img src=mislabelled.txt>
      <img src="..%2F..%2Fescape.png"><img src="%1B%5B2Jcon.png"><img src="${
        "long".repeat(99)
      }.png">`),
      "text/html",
    ),
    "/frame": typed("<img src=framed.png>", "text/html"),
    "/css/main.css": typed(
      `@import "more/extra.css"; .a { background: url(sheet.png) }`,
      "text/css",
    ),
    "/css/more/extra.css": typed(
      `@import "../main.css"; .b { background: url(imported.png) }`,
      "text/css",
    ),
    "/media/counter": toPng(makeImage("flat", 1, 1)),
    "/media/members.png": onlyIf((headers) => headers.get("cookie") === "seen=1"),
    "/media/hotlink.png": onlyIf((headers) => headers.get("referer")?.endsWith("/news/story")),
    "/media/busy.png": () =>
      isBusy
        ? (isBusy = false, new Response(null, { status: 429, headers: { "retry-after": "1" } }))
        : new Response(PNG),
    "/media/moved.png": redirect("/elsewhere/x"),
    "/media/mislabelled.txt": typed(PNG, "text/html"),
    "*": PNG,
  };
}

const STORY = [
  ...[
    "social",
    "retina",
    "plain",
    "café noir",
    "view-#",
    "view-#",
    "wide",
    "art",
    "lazy",
    "quiet",
    "inline",
    "poster",
    "vector",
    "image-#",
    "framed",
  ],
  ...[
    "sheet",
    "imported",
    "members",
    "hotlink",
    "busy",
    "moved",
    "mislabelled",
    "_.._escape",
    "_[2Jcon",
    `${"long".repeat(99).slice(0, 242)}-#`,
  ],
].map((stem) => `${stem}.jpg`).sort();

testWith(
  ["openssl"],
  "a page converts completely, with nothing extra, over HTTP and HTTPS, and only once",
  async () => {
    using pki = await certificates();
    for (const tls of [{}, pki.server]) {
      await using server = site(story(), tls);
      using tree = tempTree();
      const convert = () =>
        cli([`${server.url}/start`, "out", "-H", "X-Pass: 1"], {
          cwd: tree.root,
          permissions: [
            "-RW",
            `--allow-net=127.0.0.1:${server.port}`,
            `--cert=${pki.path("ca.pem")}`,
          ],
        });
      const { code, stderr } = await convert();
      assert.deepEqual([code, stderr, hashless(tree.list())], [
        0,
        "",
        STORY.map((name) => `out/${name}`),
      ]);
      for (const name of tree.list()) await assertQuadrants(tree.read(name));
      for (const { path, headers } of server.requests.splice(0)) {
        assert.ok(
          !path.includes("/no-") && headers.get("user-agent").includes("image-to-jpeg") &&
            headers.has("x-pass"),
          path,
        );
      }
      assert.match((await convert()).stdout, RegExp(`^0 converted, ${STORY.length} skipped`));
      assert.deepEqual(server.requests.filter(({ path }) => /\.png|view/.test(path)), []);
    }
  },
);

testWith(["chromium"], "Chromium loads no picture that we miss", async () => {
  await using server = site(story());
  await using browser = await launchChromium();
  const page = await browser.newPage({ deviceScaleFactor: 2 });
  const loaded = new Set<string>();
  page.on(
    "request",
    (request) =>
      request.resourceType() === "image" &&
      loaded.add(request.url().replace(server.url, "").split("#")[0]),
  );
  await page.goto(`${server.url}/start`, { waitUntil: "networkidle" });
  server.requests.length = 0;
  using tree = tempTree();
  await cli([`${server.url}/start`, tree.root], { permissions: ["-RWN"] });
  const missed = loaded.difference(new Set(server.requests.map(({ path }) => path)));
  assert.ok(loaded.size > 20);
  assert.deepEqual([...missed].sort(), ["/media/no-beacon.png", "/media/no-blur.png"]);
});

Deno.test("each bad download is one named failure, and no password is shown", async () => {
  await using server = site({
    "/": ["good", "gone", "endless", "bomb", "login", "slow", "half", "http://localhost:1234/other"]
      .map((name) => `<img src=${name}>`).join(""),
    "/good": (request) =>
      new Response(
        request.headers.get("authorization") === `Basic ${btoa("ann:secret")}` ? PNG : null,
      ),
    "/endless": endless,
    "/bomb": () =>
      new Response(gzipSync(new Uint8Array(5e7)), { headers: { "content-encoding": "gzip" } }),
    "/login": typed("<!doctype html><form>", "image/png"),
    "/slow": stalled,
    "/half": PNG.subarray(0, 80),
  });
  using tree = tempTree();
  const args = [
    server.url.replace("//", "//ann:secret@"),
    tree.root,
    "--timeout",
    4,
    "--max-download",
    "1M",
    "--json",
  ];
  const { code, stdout, stderr } = await cli(args, {
    permissions: ["-RW", `--allow-net=127.0.0.1:${server.port}`],
  });
  for (
    const pattern of [
      /gone: .*404/,
      /endless: .*larger/,
      /bomb: .*larger/,
      /login: .*web page/,
      /slow: .*timed out/,
      /half: .*truncated/,
      /other: .*--allow-private/,
    ]
  ) {
    assert.match(stderr, pattern);
  }
  assert.deepEqual([code, tree.list(), stderr.trim().split("\n").length], [1, ["good.jpg"], 7]);
  assert.doesNotMatch(stdout + stderr, /secret/);
});

Deno.test("the URL of one image converts it; a page without images says so", async () => {
  await using server = site({
    "/a.png": PNG,
    "/photo": typed(PNG, "text/html"),
    "/app": "<div id=root></div>",
  });
  using tree = tempTree();
  const convert = (path: string, permissions = ["-RWN"]) =>
    cli([server.url + path], { cwd: tree.root, permissions });
  for (const path of ["/a.png", "/a.png", "/photo"]) assert.equal((await convert(path)).code, 0);
  assert.deepEqual([tree.list(), server.requests.length], [["a.jpg", "photo.jpg"], 2]);
  assert.match((await convert("/app")).stderr, /No images were found.*Scripts are not run/);
  const missing = await convert("/none");
  assert.ok(missing.code === 1 && missing.stderr.includes("404"));
  if (!INSTALLED) assert.match((await convert("/a.png", ["-RW"])).stderr, /--allow-net/);
});

Deno.test({
  name: `on real pages, 98% of img elements that name a picture yield a URL${
    CORPUS ? "" : " (skipped: needs corpus)"
  }`,
  ignore: !CORPUS,
  // The pages name real hosts.
  permissions: { net: false, read: true },
  fn() {
    const missed = [];
    let total = 0;
    for (const { name } of Deno.readDirSync(`${CORPUS}/pages`)) {
      if (!name.endsWith(".html")) continue;
      const html = decodePage(Deno.readFileSync(`${CORPUS}/pages/${name}`));
      const url = "https://page.test/a/b";
      const found = findImages(html, url).map((image) => image.url);
      const nodes = [parse(html, { scriptingEnabled: false })];
      for (const node of nodes) {
        nodes.push(...node.childNodes ?? []);
        if (node.tagName !== "img") continue;
        const isPixel = node.attrs.filter(({ name, value }) =>
          /^(width|height)$/.test(name) && +value <= 1
        ).length === 2;
        const links = [
          node,
          ...node.parentNode.tagName === "picture" ? node.parentNode.childNodes : [],
        ].flatMap(({ attrs = [] }) => attrs)
          .filter(({ name }) => /src|original/.test(name)).flatMap((
            { value },
          ) => [value, ...value.split(/,?\s+/)])
          .filter((link) => /\/|\.[a-z]/.test(link) && !link.startsWith("data:image/gif"));
        if (isPixel || links.length === 0) continue;
        total++;
        // A blurred stand-in has the name of its picture, and another size or query.
        const nameOf = (link: string) => URL.parse(link, url)?.pathname.split("/").at(-1);
        if (!found.some((chosen) => links.map(nameOf).includes(nameOf(chosen)))) {
          missed.push(`${name}: ${links[0].slice(0, 90)}`);
        }
      }
    }
    assert.ok(
      total > 100 && missed.length <= 0.02 * total,
      `${missed.length} of ${total}:\n${missed.join("\n")}`,
    );
  },
});
