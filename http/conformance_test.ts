// Corners of RFC 9110, 7578 and 7616.
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { gzipSync } from "node:zlib";
import { bytesOf } from "../tests/harness/images.ts";
import { sleep } from "../tests/harness/programs.ts";
import { site } from "../tests/harness/sites.ts";
import { tempTree } from "../tests/harness/trees.ts";
import { parseHttpDate } from "./_dates.ts";
import {
  compress,
  HttpClient,
  listen,
  listenHttp1,
  readBytes,
  readForm,
  readParts,
  sendFile,
} from "./mod.ts";

const request = (headers = {}, method = "GET", body?) =>
  new Request("http://localhost/", { method, headers, body, duplex: "half" });
const LONG_AGO = "Sun, 06 Nov 1994 08:49:37 GMT";

Deno.test("sendFile evaluates preconditions in the RFC's order, by the caller's ETag too", async () => {
  using tree = tempTree({ "a.txt": "0123456789" });
  const send = (...args) =>
    sendFile(request(...args), tree.path("a.txt"), { headers: { etag: '"a,b"' } });
  const date = (await send()).headers.get("last-modified");
  const range = "bytes=1-2";
  const cases = [
    [{ "if-match": '"x"', range }, "GET", 412],
    [{ "if-match": 'W/"a,b"' }, "GET", 412],
    [{ "if-match": '"x", "a,b"', "if-unmodified-since": LONG_AGO, range }, "GET", 206],
    [{ "if-unmodified-since": LONG_AGO, range }, "GET", 412],
    [{ "if-unmodified-since": "1" }, "GET", 200],
    [{ "if-none-match": 'W/"a,b"' }, "GET", 304],
    [{ "if-none-match": "*" }, "POST", 412],
    [{ "if-modified-since": date, range }, "POST", 200],
    [{ "if-range": '"a,b"', range }, "GET", 206],
    [{ "if-range": 'W/"a,b"', range }, "GET", 200],
  ];
  for (const [headers, method, status] of cases) {
    assert.equal((await send(headers, method)).status, status, JSON.stringify(headers));
  }
});

Deno.test("compress gives a 304 the tag of its 200, and resumes nothing by date", async () => {
  using tree = tempTree({ "large.txt": "x".repeat(999), "small.txt": "xyz" });
  await using server = await listen(
    compress((r) => sendFile(r, tree.path(new URL(r.url).pathname))),
  );
  const get = async (name: string, headers = {}) => {
    const response = await fetch(`${server.url}/${name}`, { headers });
    await response.bytes();
    return { status: response.status, ...Object.fromEntries(response.headers) };
  };
  for (const [name, isWeak, resumed] of [["large.txt", true, 200], ["small.txt", false, 206]]) {
    const { etag, "last-modified": date } = await get(name);
    assert.equal(etag.startsWith("W/"), isWeak);
    for (const headers of [{ "if-none-match": etag }, { "if-modified-since": date }]) {
      const cached = await get(name, headers);
      assert.deepEqual([cached.status, cached.etag], [304, etag]);
    }
    assert.equal((await get(name, { range: "bytes=1-", "if-range": date })).status, resumed);
  }
});

Deno.test("file names in forms arrive as they were meant, in chunks of any size", async () => {
  const headers = { "content-type": 'multipart/form-data; boundary="b"' };
  const part = (name: string) =>
    `--b\r\nContent-Disposition: form-data; name="f"; ${name}\r\n\r\n1\r\n-\r\n`;
  const names = {
    'filename="B\xfcro.png"': "Büro.png",
    'filename="B\xc3\xbcro.png"': "Büro.png",
    'filename="C:\\pics\\a.png"': "C:\\pics\\a.png",
    'filename="a;b.png"': "a;b.png",
    'filename="a\\"b%22 100%25.png"': 'a"b" 100%25.png',
    "filename=a.png; filename*=UTF-8''%C3%A9.png": "é.png",
  };
  const body = bytesOf("preamble\r\n", ...Object.keys(names).map(part), "--b--");
  for (const chunks of [[body], Array.from(body, (byte) => Uint8Array.of(byte))]) {
    const parts = await Array.fromAsync(
      readParts(request(headers, "POST", ReadableStream.from(chunks))),
    );
    assert.deepEqual(parts.map(({ filename }) => filename), Object.values(names));
    assert.ok(parts.every(({ data }) => new TextDecoder().decode(data) === "1\r\n-"));
  }
  const form = await readForm(request(headers, "POST", body));
  assert.deepEqual(form.getAll("f").map(({ name }) => name), Object.values(names));
  const read = (text: string) => Array.fromAsync(readParts(request(headers, "POST", text)));
  await assert.rejects(read(`${part("x=y").repeat(1001)}--b--`), { status: 413 });
  await assert.rejects(read(part("x=y")), { status: 400 });
});

Deno.test("a request's codings are undone in turn, and an unknown one gives 415", async () => {
  const read = (coding: string, body) =>
    readBytes(request({ "content-encoding": coding }, "POST", body));
  assert.deepEqual(await read("gzip, identity, GZIP", gzipSync(gzipSync("a"))), bytesOf("a"));
  await assert.rejects(read("lzma", "a"), { status: 415 });
});

Deno.test("Digest renews a stale nonce, not for ever, and hashes a realm as its bytes", async () => {
  const md5 = (text: string) => createHash("md5").update(text).digest("hex");
  const challenge = (nonce: string, more = "") =>
    new Response(null, {
      status: 401,
      headers: { "www-authenticate": `Digest realm="B\xc3\xbcro", nonce="${nonce}"${more}` },
    });
  await using server = site({
    "/": ({ headers }) => {
      const given = headers.get("authorization") ?? "";
      if (given.includes('nonce="old"')) return challenge("new", ", stale=TRUE");
      const expected = md5(`${md5("ann:Büro:pä")}:new:${md5("GET:/")}`);
      return given.includes(expected) ? new Response("in") : challenge("old");
    },
    "/always": () => challenge("x", ", stale=true"),
  });
  using client = new HttpClient({ auth: { username: "ann", password: "pä", digest: true } });
  assert.equal(await (await client.get(server.url)).text(), "in");
  assert.equal((await client.get(`${server.url}/always`)).status, 401);
  assert.equal(server.requests.length, 3 + 4);
});

Deno.test("parseHttpDate reads the three forms as GMT, and nothing else", () => {
  for (const text of [LONG_AGO, "Sunday, 06-Nov-94 08:49:37 GMT", "Sun Nov  6 08:49:37 1994"]) {
    assert.equal(parseHttpDate(text), 784111777000);
  }
  for (const text of ["1.5", "-1", "", null]) assert.ok(Number.isNaN(parseHttpDate(text)));
});

Deno.test("delays of months do not overflow into no delay", async () => {
  for (const start of [listen, listenHttp1]) {
    const arrived = Promise.withResolvers();
    const slow = () => {
      arrived.resolve();
      return sleep(200).then(() => new Response("whole"));
    };
    const server = await start(slow, { readTimeout: 3e6, keepAliveTimeout: 3e6 });
    const answer = fetch(server.url).then((response) => response.text());
    await arrived.promise;
    assert.equal((await Promise.all([answer, server.stop(Infinity)]))[0], "whole");
  }
  const headers = { "content-type": "Text/Event-Stream" };
  await using server = site({
    "/": () => new Response("retry: 3000000000\ndata: 1\n\n", { headers }),
  });
  using client = new HttpClient();
  const stop = new AbortController();
  let count = 0;
  for await (const _ of client.events(server.url, { signal: stop.signal })) {
    if (++count === 1) sleep(300).then(() => stop.abort());
  }
  assert.equal(count, 1);
});

Deno.test("sendFile ignores a Range of more than 16 parts", async () => {
  using tree = tempTree({ "a.txt": "x".repeat(99) });
  for (const [length, status] of [[16, 206], [17, 200]]) {
    const range = `bytes=${Array.from({ length }, (_, i) => `${2 * i}-${2 * i}`)}`;
    assert.equal((await sendFile(request({ range }), tree.path("a.txt"))).status, status);
  }
});
