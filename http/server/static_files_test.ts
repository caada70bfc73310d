import assert from "node:assert/strict";
import * as zlib from "node:zlib";
import { run, testWith } from "../../tests/harness/programs.ts";
import { tempTree } from "../../tests/harness/trees.ts";
import {
  compress,
  HttpClient,
  listen,
  logRequests,
  readRanges,
  Router,
  StaticFiles,
} from "../mod.ts";

const DIGITS = "0123456789".repeat(100);

async function serve(options = {}, wrap = (handler) => handler) {
  const tree = tempTree({
    "one/a.txt": "one",
    "one/digits.txt": DIGITS,
    "one/p.png": DIGITS,
    "one/dir/index.html": "index",
    "one/é %.md": "odd",
    "one/.env": "secret",
    "two/a.txt": "two",
    "two/b.txt": "b",
    "secret.txt": "secret",
    "one-more/c.txt": "secret",
  });
  const files = new StaticFiles(options).mount("/s", tree.path("one")).mount(
    "/s/",
    tree.path("two"),
  );
  const server = await listen(wrap(new Router().beforeRouting(files.serve).fetch));
  const client = new HttpClient({ baseUrl: `${server.url}/s/` });
  const text = async (path: string) => await (await client.get(path)).text();
  return {
    tree,
    files,
    client,
    text,
    url: server.url,
    [Symbol.asyncDispose]: () => (tree[Symbol.dispose](), server.stop()),
  };
}

Deno.test("mounts are searched in order and can be removed; types and a hook shape the answer", async () => {
  await using site = await serve({
    types: { md: "text/x-note" },
    beforeSend: ({ headers }, _, path) => headers.set("x-name", path.slice(-3)),
  });
  assert.deepEqual(
    await Promise.all(["a.txt", "b.txt", "dir", "dir/", "none", "/a.txt"].map(site.text)),
    ["one", "b", "index", "index", "", ""],
  );
  const { headers } = await site.client.get("é %.md", { encodePath: true });
  assert.deepEqual([headers.get("content-type"), headers.get("x-name")], ["text/x-note", ".md"]);
  assert.equal(
    (await site.client.head("a.txt")).headers.get("content-type"),
    "text/plain; charset=utf-8",
  );
  site.files.unmount("/s", site.tree.path("one"));
  assert.equal(await site.text("a.txt"), "two");
  site.files.unmount("s");
  assert.equal((await site.client.get("a.txt")).status, 404);
});

Deno.test("files have ETag, Last-Modified and ranges", async () => {
  await using site = await serve();
  const get = (headers) => site.client.get("digits.txt", { headers });
  const { headers } = await get({});
  const etag = headers.get("etag");
  const modified = headers.get("last-modified");
  for (
    const [asked, status] of [
      [{ "if-none-match": `"x", W/${etag}` }, 304],
      [{ "if-modified-since": modified }, 304],
      [{ "if-none-match": '"x"', "if-modified-since": modified }, 200],
      [{ range: "bytes=0-1", "if-range": etag }, 206],
      [{ range: "bytes=0-1", "if-range": '"old"' }, 200],
      [{ range: "bytes=1000-" }, 416],
      [{ range: "bytes=5-1" }, 200],
      [{ range: "bytes=0-,0-" }, 200],
    ]
  ) assert.equal((await get(asked)).status, status, JSON.stringify(asked));
  const parts = await readRanges(await get({ range: "bytes=1-2, 997-5000, -1" }));
  assert.deepEqual(parts.map(({ start, data }) => `${start}:${new TextDecoder().decode(data)}`), [
    "1:12",
    "997:789",
    "999:9",
  ]);
});

testWith(["curl"], "no path leads out of a mount, or to a hidden file", async () => {
  await using site = await serve();
  for (
    const [target, link] of [["../secret.txt", "file"], ["..", "up"], ["../one-more", "more"], [
      "a.txt",
      "inner",
    ]]
  ) Deno.symlinkSync(target, site.tree.path(`one/${link}`));
  const paths = [
    "../secret.txt",
    "%2e%2e/secret.txt",
    "..%2fsecret.txt",
    "dir%2f..%2f..%2fsecret.txt",
    "..%5csecret.txt",
    "dir/../../secret.txt",
    "a.txt%00",
    "file",
    "up/secret.txt",
    "more/c.txt",
    ".env",
    "%2eenv",
    `/${site.tree.path("secret.txt")}`,
  ];
  for (const path of paths) {
    assert.match(
      (await run("curl", ["-si", "--path-as-is", `${site.url}/s/${path}`])).stdout,
      /^HTTP\S+ 404/,
      path,
    );
  }
  assert.equal(await site.text("inner"), "one");
});

testWith(
  ["curl"],
  "compress() negotiates, leaves images and ranges alone, and can be logged before",
  async () => {
    const logged = [];
    await using site = await serve(
      {},
      (handler) =>
        compress(logRequests(handler, ({ response }) => logged.push(response.clone().text()))),
    );
    for (
      const [accepted, expected, path = "digits.txt", ...more] of [
        ["gzip", "gzip"],
        ["br", "br"],
        ["gzip, br, zstd", zlib.zstdCompressSync ? "zstd" : "br"],
        ["zstd;q=0.1, gzip;q=0.9", "gzip"],
        ["*, zstd;q=0", "br"],
        ["identity", undefined],
        ["gzip", undefined, "p.png"],
        ["gzip", undefined, "digits.txt", "-r", "0-"],
      ]
    ) {
      const { stdout } = await run("curl", [
        "-si",
        "--compressed",
        "-H",
        `accept-encoding: ${accepted}`,
        ...more,
        `${site.url}/s/${path}`,
      ]);
      assert.deepEqual(
        [/content-encoding: (\w+)/.exec(stdout)?.[1], stdout.endsWith(`\r\n${DIGITS}`)],
        [expected, true],
        accepted,
      );
      if (expected) {
        assert.match(stdout, /vary: Accept-Encoding/i);
      }
    }
    assert.deepEqual(new Set(await Promise.all(logged)), new Set([DIGITS]));
  },
);
