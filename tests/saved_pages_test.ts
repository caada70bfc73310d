// Pages behind a login, and pages that a browser saved.
import assert from "node:assert/strict";
import { fetchImages } from "../crawler/mod.ts";
import { launchChromium } from "./harness/browser.ts";
import { makeImage, quadrants, toPng } from "./harness/images.ts";
import { cli, pipe, testWith } from "./harness/programs.ts";
import { certificates, redirect, site } from "./harness/sites.ts";
import { tempTree } from "./harness/trees.ts";
import { assertQuadrants } from "./harness/viewer.ts";

const PNG = toPng(quadrants());
const typed = (body, type: string, headers = {}) => () =>
  new Response(body, { headers: { "content-type": type, ...headers } });
const cookiesSent = ({ requests }) =>
  requests.splice(0).map(({ path, headers }) => `${path} ${headers.get("cookie")}`);
const outputsIn = (tree, folder = "out") =>
  tree.list().filter((name) => name.startsWith(`${folder}/`)).map((name) => name.split("/")[1]);

testWith(["curl"], "--cookies reads what curl writes, and obeys path and expiry", async () => {
  const headers = ["id=a=1; HttpOnly; Path=/", "deep=2; Path=/in; Max-Age=99", "empty=; Path=/"]
    .map((line) => ["set-cookie", line]);
  await using server = site({
    "/login": () => new Response(null, { headers }),
    "/": "<img src=in/a.png>",
    "*": PNG,
  });
  using tree = tempTree({ "bad.txt": '[{"name":"id","value":"secret"}]' });
  await pipe("curl", ["-sc", tree.path("jar.txt"), `${server.url}/login`]);
  const more = "127.0.0.1\tFALSE\t/\tFALSE\t1000\told\t3\nother.test\tTRUE\t/\tFALSE\t0\tfar\t4\n";
  const text = (new TextDecoder().decode(tree.read("jar.txt")) + more).replaceAll("\n", "\r\n");
  tree.write("jar.txt", `\ufeff${text}`);
  server.requests.length = 0;
  const run = (file: string) =>
    cli([server.url, "out", "--cookies", file], { cwd: tree.root, permissions: ["-RWN"] });
  assert.equal((await run("jar.txt")).code, 0);
  assert.deepEqual(cookiesSent(server).map((line) => line.split(/;? /).sort().join(" ")), [
    "/ empty= id=a=1",
    "/in/a.png deep=2 empty= id=a=1",
  ]);
  const { code, stderr } = await run("bad.txt");
  assert.ok(code === 2 && /bad.txt.*line 1.*Netscape/.test(stderr) && !stderr.includes("secret"));
  assert.match((await run("none.txt")).stderr, /none.txt.*no such file/i);
});

testWith(
  ["openssl"],
  "a Cookie header follows its host to https:, and can be renewed",
  async () => {
    using pki = await certificates();
    await using elsewhere = site({ "*": PNG });
    const page = `<img src=a.png><img src=http://localhost:${elsewhere.port}/b.png>`;
    await using secure = site({
      "/": typed(page, "text/html", { "set-cookie": "id=new" }),
      "*": PNG,
    }, pki.server);
    await using plain = site({ "/": redirect(`${secure.url}/`) });
    const options = {
      headers: { cookie: "id=old; lang=en" },
      client: { tls: { ca: pki.ca } },
      allowPrivate: true,
    };
    await Array.fromAsync(fetchImages(plain.url, options));
    assert.deepEqual([plain, secure, elsewhere].flatMap(cookiesSent), [
      "/ id=old; lang=en",
      "/ id=old; lang=en",
      "/a.png lang=en; id=new",
      "/b.png null",
    ]);
  },
);

Deno.test("a saved page reads only its own folder, and the web only with --base-url", async () => {
  await using server = site({ "*": PNG });
  const secret = toPng(makeImage("flat", 9, 9));
  using tree = tempTree({
    "secret.png": secret,
    "saved/My page_files/a b.png": PNG,
    "saved/My page_files/near.png": PNG,
    "saved/My page_files/s.css": "p { background: url(back.png) }",
    "saved/My page_files/back.png": PNG,
    "saved/My page_files/frame.html": "<img src=framed.png>",
    "saved/My page_files/framed.png": PNG,
  });
  Deno.symlinkSync(tree.path("secret.png"), tree.path("saved/link.png"));
  tree.write(
    "saved/My page.html",
    `<link rel=stylesheet href="My page_files/s.css"><p><img src="./My%20page_files/a b.png">
    <img data-src=${server.url}/large.png src="My page_files/near.png"><img src=${server.url}/far.png>
    <iframe src="My page_files/frame.html"></iframe><img src=../secret.png><img src=link.png>
    <img src=..%2Fsecret.png><img src="${tree.path("secret.png")}">
    <img src="file://${tree.path("secret.png")}">`,
  );
  const run = (...args: string[]) =>
    cli(["saved/My page.html", ...args], { cwd: tree.root, permissions: ["-RWN"] });
  const { code, stderr } = await run("out");
  assert.deepEqual([code, outputsIn(tree), server.requests], [
    0,
    ["a b.jpg", "back.jpg", "framed.jpg", "near.jpg"],
    [],
  ]);
  assert.match(stderr, /4 of its pictures were not saved with it; --base-url/);
  assert.match((await run("out")).stdout, /^0 converted, 4 skipped/);

  assert.equal((await run("online", "--base-url", `${server.url}/news/story`)).code, 0);
  for (const name of ["a b.jpg", "far.jpg", "large.jpg", "link.jpg"]) {
    await assertQuadrants(tree.read(`online/${name}`));
  }
  for (const name of outputsIn(tree, "online")) await assertQuadrants(tree.read(`online/${name}`));
  assert.ok(server.requests.every(({ path }) => !path.includes("_files")));
  assert.match((await cli(["saved", "all"], { cwd: tree.root })).stdout, /1 skipped/);
});

Deno.test("a page that is saved anew under its old name gives its new pictures", async () => {
  using tree = tempTree({ "a.html": "<img src=a_files/1.png>", "a_files/1.png": PNG });
  const run = () => cli(["a.html", "out"], { cwd: tree.root });
  await run();
  tree.write("a.html", "<img src=a_files/1.png><img src=a_files/2.png>");
  assert.match((await run()).stderr, /a_files\/2.png: .*no such file/);
  assert.deepEqual(outputsIn(tree), ["1.jpg"]);
  tree.write("a.html", "<p><img src=a_files/1.png>");
  tree.write("a_files/1.png", toPng(makeImage("photo", 30, 30)));
  assert.match((await run()).stdout, /^1 converted/);
  assert.equal(outputsIn(tree).length, 2);
});

testWith(["chromium"], "an .mhtml from Chromium gives what the page's scripts showed", async () => {
  await using server = site({
    "/": typed(
      // Without an icon, Chromium asks for one late, and that would count as our request.
      `<!doctype html><meta charset=utf-8><link rel=icon href="data:,">
      <style>p { background: url(back.png) }</style><p>Text
      <img src=small.png srcset="chosen.png 1x, unseen.png 3x"><iframe src=frame></iframe>
      <script>document.write('<img alt="Café" src="scr' + 'ipt é.png?a=1&b=2">')</script>`,
      "text/html",
    ),
    "/frame": typed("<img src=framed.png>", "text/html"),
    "*": typed(PNG, "image/png"),
  });
  await using browser = await launchChromium();
  const page = await browser.newPage();
  await page.goto(server.url);
  const session = await page.context().newCDPSession(page);
  const { data } = await session.send("Page.captureSnapshot");
  using tree = tempTree({ "a.mhtml": data, "lf.mht": data.replaceAll("\r\n", "\n") });
  server.requests.length = 0;
  for (const name of ["a.mhtml", "lf.mht"]) {
    const { code, stdout } = await cli([name, `${name}s`, "--json"], { cwd: tree.root });
    const outputs = outputsIn(tree, `${name}s`);
    assert.deepEqual([code, outputs], [0, [
      "back.jpg",
      "framed.jpg",
      "script é.jpg",
      "small.jpg",
    ]]);
    for (const output of outputs) await assertQuadrants(tree.read(`${name}s/${output}`));
    assert.ok(stdout.includes(`"page":"${name}"`) && stdout.includes('"alt":"Café"'));
  }
  assert.deepEqual(server.requests, []);
});
