import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { INSTALLED, ROOT, run, sleep, until } from "../../tests/harness/programs.ts";
import {
  echo,
  endless,
  freePort,
  rawServer,
  redirect,
  site,
  stalled,
} from "../../tests/harness/sites.ts";
import { tempTree } from "../../tests/harness/trees.ts";
import { HttpClient, listen, upgradeWebSocket } from "../mod.ts";
import * as zlib from "node:zlib";

const TEXT = "All work and no play. ".repeat(20_000);
const ENCODE = {
  gzip: zlib.gzipSync,
  deflate: zlib.deflateSync,
  br: zlib.brotliCompressSync,
  // Node has it from 22.15.
  ...zlib.zstdCompressSync && { zstd: zlib.zstdCompressSync },
};
const DECODE = {
  gzip: zlib.gunzipSync,
  deflate: zlib.inflateSync,
  br: zlib.brotliDecompressSync,
  zstd: zlib.zstdDecompressSync,
};
const coded = (body: Uint8Array, coding: string) => () =>
  new Response(body, { headers: { "content-encoding": coding } });
const json = async (response: Promise<Response>) => (await response).json();

/** Runs a test over each transport. A connect time-out is among the options that need our own sockets. */
function testBoth(name: string, fn: (connect: (options?) => HttpClient) => Promise<void>) {
  for (const [transport, limits] of [["fetch", {}], ["node:http", { connect: 20 }]]) {
    Deno.test(`${name} (${transport})`, async () => {
      using clients = new DisposableStack();
      await fn((options = {}) =>
        clients.use(
          new HttpClient({
            retryDelay: 0.01,
            ...options,
            timeout: { ...limits, ...options.timeout },
          }),
        )
      );
    });
  }
}

testBoth(
  "every method, with the session's and the request's headers and query",
  async (connect) => {
    await using server = site({ "*": echo });
    const client = connect({ baseUrl: `${server.url}/api/`, headers: { "x-a": "1", "x-b": "1" } });
    for (const method of ["get", "post", "put", "patch", "delete", "options"]) {
      const seen = await json(
        client[method]("items", { query: { q: "a b" }, headers: { "X-B": "2" } }),
      );
      assert.deepEqual([seen.method, seen.url, seen.headers["x-a"], seen.headers["x-b"]], [
        method.toUpperCase(),
        `${server.url}/api/items?q=a+b`,
        "1",
        "2",
      ]);
    }
    const head = await client.head("items#top");
    assert.deepEqual([head instanceof Response, head.status, await head.text(), head.url], [
      true,
      200,
      "",
      `${server.url}/api/items`,
    ]);
  },
);

testBoth("JSON, form and multipart bodies", async (connect) => {
  await using server = site({
    "/": echo,
    "/form": async (request) => new Response((await request.formData()).get("file")),
  });
  const client = connect({ baseUrl: server.url });
  const body = new FormData();
  for (
    const [options, type, text] of [[{ json: { é: 1 } }, /json/, '{"é":1}'], [
      { form: { a: "1 &" } },
      /urlencoded/,
      "a=1+%26",
    ]]
  ) {
    const seen = await json(client.post("/", options));
    assert.ok(type.test(seen.headers["content-type"]) && seen.body === text);
  }
  body.set("file", new File(["inside"], "a.txt"));
  assert.equal(await (await client.post("/form", { body })).text(), "inside");
  await assert.rejects(client.post("/", { json: 1, body: "2" }), { code: "invalid_option" });
});

testBoth(
  "uploads from a stream go chunked, and from a file with its length, with progress",
  async (connect) => {
    await using server = site({ "/": echo });
    using tree = tempTree({ "a.txt": TEXT });
    for (
      const [source, total] of [[{ body: new Blob([TEXT]).stream() }], [{
        file: tree.path("a.txt"),
      }, TEXT.length], [{ body: TEXT }, TEXT.length]]
    ) {
      const steps = [];
      const { headers, body } = await json(
        connect().put(server.url, { ...source, onUpload: (step) => steps.push(step) }),
      );
      assert.deepEqual(
        [body === TEXT, headers["content-length"], headers["transfer-encoding"]],
        total ? [true, `${total}`, undefined] : [true, undefined, "chunked"],
      );
      assert.deepEqual(steps.at(-1), { bytes: TEXT.length, total });
    }
    await assert.rejects(connect().put(server.url, { file: tree.path("none") }), { code: "file" });
  },
);

testBoth("a response streams, or goes straight to a file, with progress", async (connect) => {
  await using server = site({ "/": TEXT, "/stall": stalled });
  using tree = tempTree();
  const client = connect({ baseUrl: server.url, timeout: { read: 1 } });
  const steps = [];
  const reader = (await client.get("/stall", { stream: true })).body.getReader();
  assert.equal((await reader.read()).value.length, 10);
  await reader.cancel();
  await client.download("/", tree.path("a"), { onDownload: (step) => steps.push(step) });
  assert.deepEqual([tree.read("a").length, steps.at(-1)], [TEXT.length, {
    bytes: TEXT.length,
    total: TEXT.length,
  }]);
  await assert.rejects(client.download("/none", tree.path("b")), { code: "status", status: 404 });
  await assert.rejects(client.download("/stall", tree.path("c")), { code: "read_timeout" });
  assert.deepEqual(tree.list(), ["a"]);
});

testBoth("each time-out, cancelling and the size cap have their own code", async (connect) => {
  using silent = rawServer();
  await using server = site({
    "/stall": stalled,
    "/endless": endless,
    "/text": TEXT,
    ...Object.fromEntries(
      Object.entries(ENCODE).map((
        [coding, encode],
      ) => [`/${coding}`, coded(encode(new Uint8Array(2e7)), coding)]),
    ),
  });
  const get = (url: string, options, more = {}) =>
    connect({ baseUrl: server.url, ...options }).get(url, more);
  await assert.rejects(get(silent.url.replace("http", "https"), { timeout: { connect: 0.1 } }), {
    name: "HttpError",
    code: "connect_timeout",
  });
  for (const url of [silent.url, "/stall"]) {
    await assert.rejects(get(url, { timeout: { read: 0.1 } }), { code: "read_timeout" });
    await assert.rejects(get(url, { timeout: { total: 0.1 } }), {
      code: "total_timeout",
      message: /^Cannot GET http.*within 0.1 s$/,
    });
    await assert.rejects(get(url, {}, { signal: AbortSignal.timeout(50) }), { code: "cancelled" });
  }
  await assert.rejects(get("/text", {}, { signal: AbortSignal.abort() }), { code: "cancelled" });
  await assert.rejects(
    connect({ timeout: { write: 0.2 } }).post(silent.url, { body: endless().body }),
    { code: "write_timeout" },
  );
  for (const url of ["/endless", "/text", ...Object.keys(ENCODE).map((name) => `/${name}`)]) {
    await assert.rejects(get(url, { maxBytes: 100_000 }), { code: "too_large" }, url);
  }
});

testBoth("redirects change the method as browsers do, within a limit", async (connect) => {
  await using server = site({
    "/end": echo,
    "/loop": redirect("/loop"),
    "/file": redirect("file:///etc/hostname"),
    "*": (request) => redirect("/end", +request.url.slice(-3))(),
  });
  const client = connect({ baseUrl: server.url });
  for (
    const [status, method, expected] of [
      [301, "POST", "GET"],
      [302, "POST", "GET"],
      [302, "PUT", "PUT"],
      [303, "PUT", "GET"],
      [307, "POST", "POST"],
      [308, "POST", "POST"],
    ]
  ) {
    const response = await client.request(method, `/${status}`, { json: 1 });
    const seen = await response.json();
    assert.deepEqual(
      [seen.method, seen.body, "content-type" in seen.headers],
      expected === "GET" ? ["GET", "", false] : [expected, "1", true],
    );
    assert.deepEqual([response.redirected, response.url], [true, `${server.url}/end`]);
  }
  assert.equal((await client.get("/302", { redirects: false })).headers.get("location"), "/end");
  await assert.rejects(client.get("/loop", { redirects: 3 }), { code: "redirects" });
  assert.equal(server.requests.filter(({ path }) => path === "/loop").length, 4);
  await assert.rejects(client.get("/file"), { code: "redirects", message: /file: URL/ });
  await assert.rejects(client.post("/307", { body: new Blob(["x"]).stream() }), {
    code: "redirects",
  });
});

testBoth("credentials are sent, and never to another origin", async (connect) => {
  await using other = site({ "/": echo });
  await using home = site({ "/": echo, "/here": redirect("/"), "/away": redirect(other.url) });
  for (
    const [auth, expected] of [[{ username: "ann", password: "é:" }, "Basic YW5uOsOpOg=="], [{
      token: "t",
    }, "Bearer t"], [{ token: "t", scheme: "Key" }, "Key t"]]
  ) {
    const client = connect({
      baseUrl: home.url,
      auth,
      headers: { "x-api-key": "k", cookie: "a=1", "accept-language": "fr" },
    });
    assert.equal((await json(client.get("/here"))).headers.authorization, expected);
    for (const url of ["/away", other.url]) {
      const { headers } = await json(client.get(url));
      assert.deepEqual([
        headers.authorization,
        headers["x-api-key"],
        headers.cookie,
        headers["accept-language"],
      ], [undefined, undefined, undefined, "fr"]);
    }
  }
  assert.equal(
    (await json(connect().get(home.url.replace("//", "//ann:%C3%A9%3A@")))).headers.authorization,
    "Basic YW5uOsOpOg==",
  );
});

testBoth("Digest answers follow RFC 7616, for MD5 and SHA-256", async (connect) => {
  for (const [algorithm, name] of [["MD5", "md5"], ["SHA-256", "sha256"]]) {
    const hash = (text: string) => createHash(name).update(text).digest("hex");
    await using server = site({
      "*": async (request) => {
        const field = (key: string) =>
          RegExp(`\\b${key}="?([^",]*)`).exec(request.headers.get("authorization"))?.[1];
        const expected = hash(
          `${hash("ann:a, b:pw")}:n0:${field("nc")}:${field("cnonce")}:auth:${hash("POST:/a?b")}`,
        );
        const body = await request.text();
        if (field("response") === expected && field("opaque") === "o") return new Response(body);
        return new Response(null, {
          status: 401,
          headers: {
            "www-authenticate":
              `Basic realm="x", Digest realm="a, b", qop="auth,auth-int", nonce="n0", opaque="o", algorithm=${algorithm}`,
          },
        });
      },
    });
    const post = (password: string) =>
      connect({ auth: { username: "ann", password, digest: true } }).post(`${server.url}/a?b`, {
        body: "hi",
      });
    assert.deepEqual([
      await (await post("pw")).text(),
      (await post("wrong")).status,
      server.requests.length,
    ], ["hi", 401, 4]);
  }
});

testBoth("the cookie jar sees every hop", async (connect) => {
  await using server = site({
    "/a": redirect("/b", 302, { "set-cookie": "a=1" }),
    "/b": redirect("/c", 302, { "set-cookie": "b=2; Path=/c" }),
    "/bad": redirect("/d", 302, { "set-cookie": "x=1; Domain=other.test" }),
    "*": echo,
  });
  const client = connect({ baseUrl: server.url, cookies: true });
  assert.equal((await json(client.get("/a"))).headers.cookie, "b=2; a=1");
  assert.equal((await json(client.get("/bad"))).headers.cookie, "a=1");
  assert.equal((await json(connect().get(`${server.url}/a`))).headers.cookie, undefined);
});

testBoth("keep-alive, the local interface and Unix sockets", async (connect) => {
  await using server = site({ "/": echo });
  for (const [keepAlive, connections] of [[true, 1], [false, 3]]) {
    const client = connect({
      keepAlive,
      localAddress: Deno.build.os === "linux" ? "127.0.0.2" : "127.0.0.1",
    });
    const peers = [];
    for (let i = 0; i < 3; i++, await sleep(20)) {
      peers.push((await json(client.get(server.url))).from);
    }
    assert.deepEqual([new Set(peers.map(({ port }) => port)).size, peers[0].hostname], [
      connections,
      Deno.build.os === "linux" ? "127.0.0.2" : "127.0.0.1",
    ]);
  }
  using tree = tempTree();
  await using _unix = Deno.serve(
    { path: tree.path("s"), onListen() {} },
    () => new Response("by socket"),
  );
  assert.equal(
    await (await connect({ socketPath: tree.path("s") }).get("http://localhost/")).text(),
    "by socket",
  );
});

testBoth("all four codings, both ways, or left alone", async (connect) => {
  await using server = site({
    "/in": async (request) =>
      new Response(DECODE[request.headers.get("content-encoding")](await request.bytes())),
  });
  const client = connect({ baseUrl: server.url });
  for (
    const [coding, encode] of [...Object.entries(ENCODE), ["deflate", zlib.deflateRawSync], [
      "br, gzip",
      (text) => ENCODE.gzip(ENCODE.br(text)),
    ]]
  ) {
    const body = new Uint8Array(encode(TEXT));
    Object.assign(server.routes, {
      "/": coded(body, coding),
      "/bad": coded(new Uint8Array(50).fill(255), coding),
      "/cut": coded(body.subarray(0, body.length >> 1), coding),
    });
    assert.ok(await (await client.get("/")).text() === TEXT, coding);
    assert.deepEqual(await (await client.get("/", { decode: false })).bytes(), body);
    await assert.rejects(client.get("/bad"), { code: "decoding" }, coding);
    // The runtime's brotli and zstd decoders do not notice that a stream stops early.
    if (coding === "gzip" || coding === "deflate") {
      await assert.rejects(client.get("/cut"), { code: "decoding" }, coding);
    }
  }
  assert.equal(server.requests[0].headers.get("accept-encoding"), Object.keys(ENCODE).join(", "));
  for (const compress of Object.keys(ENCODE)) {
    for (const body of [TEXT, new Blob([TEXT]).stream()]) {
      assert.ok(await (await client.post("/in", { body, compress })).text() === TEXT, compress);
    }
  }
});

testBoth("only idempotent requests are retried, with back-off and Retry-After", async (connect) => {
  let failures = 2;
  await using server = site({
    "/busy": () => new Response(null, { status: 503 }),
    "/flaky": () =>
      new Response(
        null,
        failures-- > 0 ? { status: 429, headers: failures ? { "retry-after": "1" } : {} } : {},
      ),
    "/tomorrow": () =>
      new Response(null, {
        status: 503,
        headers: { "retry-after": new Date(Date.now() + 864e5).toUTCString() },
      }),
  });
  const log = [];
  const client = connect({
    baseUrl: server.url,
    retryDelay: 0.05,
    onResponse: ({ method, status }) => log.push(`${method} ${status}`),
  });
  await client.get("/flaky");
  const [first, second, third] = server.requests.map(({ at }) => at);
  assert.ok(second - first >= 990 && third - second >= 95);
  await client.post("/busy");
  await client.put("/busy", { retries: 1 });
  await client.get("/tomorrow");
  assert.deepEqual(log, [
    "GET 429",
    "GET 429",
    "GET 200",
    "POST 503",
    "PUT 503",
    "PUT 503",
    "GET 503",
  ]);
});

testBoth(
  "a broken connection is retried, then logged and thrown without the password",
  async (connect) => {
    using server = rawServer(async (connection) => {
      await connection.read(new Uint8Array(4096));
      await connection.write(
        new TextEncoder().encode("HTTP/1.1 200 OK\r\ncontent-length: 99\r\n\r\nshort"),
      );
      connection.close();
    });
    const errors = [];
    const client = connect({ onError: (error) => errors.push(error) });
    await assert.rejects(client.get(server.url), { code: "connection" });
    await assert.rejects(client.get(`http://ann:secret@127.0.0.1:${freePort()}/`), {
      code: "connection",
      message: /refused/i,
    });
    await assert.rejects(client.get("ftp://127.0.0.1/"), { code: "invalid_url" });
    assert.deepEqual([server.connections.length, errors.length], [3, 3]);
    assert.doesNotMatch(Deno.inspect(errors), /secret/);
  },
);

Deno.test("the proxy variables are obeyed", async () => {
  await using proxy = site({ "*": "by proxy" });
  await using origin = site({ "*": "direct" });
  const [program, args, module] = INSTALLED
    ? ["node", ["--input-type=module"], "image-to-jpeg/http"]
    : [Deno.execPath(), ["run", "-NE", "-"], `${ROOT}/http/mod.ts`];
  const script = `import { HttpClient } from "${module}";
    for (const timeout of [{}, { connect: 9 }]) console.log(await (await new HttpClient({ timeout }).get("${origin.url}")).text());`;
  for (const [NO_PROXY, expected] of [["", "by proxy\n"], ["127.0.0.1", "direct\n"]]) {
    const { stdout, stderr } = await run(program, args, {
      input: script,
      env: { HTTP_PROXY: proxy.url, NO_PROXY },
    });
    assert.equal(stdout, expected.repeat(2), stderr);
  }
});

Deno.test("events() reconnects with the last id, the server's delay and fresh headers", async () => {
  const bodies = [
    "retry: 10\n: note\nevent: tick\nid: 7\ndata: a\ndata: b\n\ndata: cut",
    "data: é\n\n",
  ];
  const stream = (body: string) =>
    new Response(body, { headers: { "content-type": "text/event-stream" } });
  await using server = site({
    "/": () => bodies.length ? stream(bodies.shift()) : new Response(null, { status: 204 }),
    "/empty": () => stream(""),
  });
  using client = new HttpClient({ baseUrl: server.url });
  let token = 0;
  assert.deepEqual(
    await Array.fromAsync(
      client.events("/", { reconnectDelay: 500, headers: () => ({ "x-token": `${++token}` }) }),
    ),
    [
      { type: "tick", data: "a\nb", id: "7" },
      { type: "message", data: "é", id: "7" },
    ],
  );
  assert.deepEqual(
    server.requests.map(({ headers }) =>
      `${headers.get("x-token")} ${headers.get("last-event-id")}`
    ),
    ["1 null", "2 7", "3 7"],
  );
  await assert.rejects(
    Array.fromAsync(client.events("/empty", { reconnectDelay: 0, maxAttempts: 3 })),
    { code: "connection" },
  );
  await assert.rejects(Array.fromAsync(client.events("/none")), { code: "status", status: 404 });
  assert.equal(server.requests.length, 7);
  assert.deepEqual(
    await Array.fromAsync(client.events("/empty", { signal: AbortSignal.timeout(50) })),
    [],
  );
});

Deno.test("webSocket() carries the session's URL and credentials", async () => {
  let asked;
  await using server = await listen((request) => {
    asked = [new URL(request.url).pathname, request.headers.get("authorization")];
    const { socket, response } = upgradeWebSocket(request);
    socket.onmessage = ({ data }) => socket.send(data.toUpperCase());
    return response;
  });
  using client = new HttpClient({ baseUrl: server.url, auth: { token: "t" } });
  const socket = client.webSocket("/chat");
  socket.onopen = () => socket.send("hi");
  assert.equal((await new Promise((resolve) => socket.onmessage = resolve)).data, "HI");
  assert.deepEqual(asked, ["/chat", "Bearer t"]);
  socket.close();
  await until(() => socket.readyState === WebSocket.CLOSED);
});
