import assert from "node:assert/strict";
import { quadrants, toPng } from "../tests/harness/images.ts";
import { sleep } from "../tests/harness/programs.ts";
import { redirect, site } from "../tests/harness/sites.ts";
import { fetchImages } from "./mod.ts";

const PNG = toPng(quadrants());

/** A crawl of a made-up Internet. Nothing here opens a socket or asks a resolver. */
async function pretend(start: string, links: string[], options = {}) {
  const fetched: string[] = [];
  const headersAt = new Map<string, Headers>();
  const addresses = {
    "site.test": ["203.0.113.1"],
    "cdn.test": ["203.0.113.2", "2001:db8::1"],
    "inside.test": ["203.0.113.3", "10.0.0.1"],
    "six.test": ["fe80::1%eth0"],
  };
  const fetch = (url: string, { headers }) => {
    fetched.push(url);
    headersAt.set(url, headers);
    const to = new URL(url).searchParams.get("to");
    return Promise.resolve(
      to
        ? redirect(to)()
        : new Response(url === start ? links.map((link) => `<img src="${link}">`).join("") : PNG),
    );
  };
  const resolver = (host: string) =>
    host in addresses ? Promise.resolve(addresses[host]) : Promise.reject(new Error("not found"));
  const results = await Array.fromAsync(
    fetchImages(start, { ...options, resolver, client: { fetch } }),
  );
  return {
    fetched: fetched.slice(1),
    codes: results.map(({ error }) => error?.code ?? "ok").sort(),
    headersAt,
  };
}

const PRIVATE = [
  "127.0.0.1",
  "2130706433",
  "0x7f.1",
  "0.0.0.0",
  "10.1.2.3",
  "172.31.0.1",
  "192.168.1.1",
  "169.254.169.254",
  "100.64.0.1",
  "localhost",
  "a.localhost.",
  "[::1]",
  "[::]",
  "[fd00::1]",
  "[fe80::1]",
  "[::ffff:10.0.0.1]",
  "[64:ff9b::7f00:1]",
  "[2002:c0a8:101::]",
  "inside.test",
  "six.test",
].map((host, i) => `http://${host}/${i}`);

Deno.test("fetchImages() lets a public page reach no private address, by any road", async () => {
  const direct = await pretend("https://site.test/", [...PRIVATE, "file:///etc/a.png"]);
  assert.deepEqual([direct.fetched, direct.codes], [[], PRIVATE.map(() => "private_address")]);
  const hops = [...PRIVATE, "file:///etc/a.png"].map((to) =>
    `https://cdn.test/?to=${encodeURIComponent(to)}`
  );
  const redirected = await pretend("https://site.test/", hops);
  assert.deepEqual([redirected.fetched.sort(), redirected.codes], [hops.sort(), [
    ...direct.codes,
    "redirects",
  ]]);
  const open = await pretend("https://site.test/", [
    "http://172.32.0.1/",
    "https://cdn.test/a",
    "https://unknown.test/a",
  ]);
  assert.deepEqual(open.codes, ["connection", "ok", "ok"]);
  await assert.rejects(pretend(`https://site.test/?to=${PRIVATE[0]}`, []), {
    code: "private_address",
  });
});

Deno.test("fetchImages() lets a private page use its own host, and allowPrivate any", async () => {
  assert.deepEqual(
    (await pretend("http://10.0.0.1/", ["http://10.0.0.1:81/a", "http://10.0.0.2/b"])).fetched,
    ["http://10.0.0.1:81/a"],
  );
  assert.equal(
    (await pretend("https://site.test/", PRIVATE, { allowPrivate: true })).fetched.length,
    PRIVATE.length,
  );
});

Deno.test("fetchImages() tells other origins no more than a browser would", async () => {
  const links = ["https://site.test/a", "https://cdn.test/b", "http://cdn.test/c"];
  const { headersAt } = await pretend("https://site.test/story?key=1", links, {
    headers: { "x-token": "t" },
  });
  assert.deepEqual(
    links.map((url) => ["referer", "x-token"].map((name) => headersAt.get(url).get(name))),
    [
      ["https://site.test/story?key=1", "t"],
      ["https://site.test/", null],
      [null, null],
    ],
  );
});

Deno.test("fetchImages() keeps to four connections a host, and yields as images arrive", async () => {
  let running = 0;
  let most = 0;
  await using server = site({
    "/": Array.from({ length: 60 }, (_, i) => `<img src=${i}>`).join(""),
    "*": async () => {
      most = Math.max(most, ++running);
      await sleep(20);
      running--;
      return new Response(PNG);
    },
  });
  let count = 0;
  for await (const _ of fetchImages(server.url)) {
    if (count++ > 0) continue;
    // While nobody takes results, downloads pause.
    await sleep(600);
    assert.ok(server.requests.length <= 18);
  }
  assert.deepEqual([count, most], [60, 4]);
});

Deno.test("fetchImages() follows same-site links to a depth, within robots.txt and a cap", async () => {
  await using other = site({ "*": "<img src=/no>" });
  const page = (name: string, ...links: string[]) =>
    `<img src=/${name}.png><img src=/logo.png>${links.map((link) => `<a href=${link}>`).join("")}`;
  await using server = site({
    "/robots.txt": "User-agent: *\nDisallow: /closed",
    "/": page("home", "/a#top", "/closed", "/sneak", "/away", other.url, "/dead", "/big.zip", "/b"),
    "/a": page("a", "/", "/deep"),
    "/b": page("b"),
    "/deep": page("deep"),
    "/sneak": redirect("/closed/too"),
    "/away": redirect(other.url),
    "/dead": () => new Response(null, { status: 404 }),
    "*": PNG,
  });
  const names = async (options) =>
    (await Array.fromAsync(fetchImages(server.url, options))).map(({ url }) =>
      /(\w+)\.png/.exec(url)[1]
    ).sort().join();
  const warnings = [];
  assert.equal(await names({}), "home,logo");
  assert.equal(
    await names({ depth: 1, onWarning: (url) => warnings.push(new URL(url).pathname) }),
    "a,b,home,logo",
  );
  assert.deepEqual(warnings, ["/closed", "/sneak", "/away", "/dead"]);
  assert.equal(await names({ depth: 2 }), "a,b,deep,home,logo");
  assert.equal(await names({ depth: 2, maxPages: 2 }), "a,home,logo");
  assert.equal(await names({ depth: 2, match: /\/.\.png/g }), "a,b");
  assert.deepEqual(
    [other.requests, server.requests.filter(({ path }) => /closed|zip/.test(path))],
    [[], []],
  );
});

Deno.test("a robots.txt that is missing allows everything, and one that fails allows nothing", async () => {
  for (const [status, isFollowed] of [[404, true], [500, false]]) {
    await using server = site({
      "/": "<html><a href=next>on</a>",
      "/next": "<html>",
      "/robots.txt": () => new Response(null, { status }),
    });
    await Array.fromAsync(fetchImages(server.url, { depth: 1 }));
    assert.equal(server.requests.some(({ path }) => path === "/next"), isFollowed);
  }
});
