import assert from "node:assert/strict";
import * as zlib from "node:zlib";
import { pipe, ROOT, run, sleep, start, testWith, until } from "../../tests/harness/programs.ts";
import { certificates, endless, rawClient } from "../../tests/harness/sites.ts";
import { tempTree } from "../../tests/harness/trees.ts";
import {
  eventStream,
  HttpClient,
  listen,
  listenHttp1,
  readBytes,
  readForm,
  readJson,
  readParts,
  Router,
  upgradeWebSocket,
} from "../mod.ts";

const post = (path: string, headers: string, body = "") =>
  `POST ${path} HTTP/1.1\r\nhost: a\r\n${headers}\r\n\r\n${body}`;
const GET = "GET / HTTP/1.1\r\nhost: a\r\n\r\n";
const hello = () => new Response("hello");
const bodies = () =>
  new Router()
    .post("/bytes", async (request) =>
      new Response(await readBytes(request, { maxBytes: 1000, readTimeout: 1 })))
    .post("/json", async (request) =>
      Response.json(await readJson(request)))
    .post("/form", async (request) =>
      Response.json(
        [...await readForm(request)].map(([name, value]) => [name, value.name ?? value]),
      ));

for (const start of [listen, listenHttp1]) {
  testWith(
    ["curl", "openssl"],
    `${start.name}() serves curl on a free port, over TLS, and on a Unix socket`,
    async () => {
      using pki = await certificates();
      for (
        const [options, flags] of [[{}, []], [{ tls: pki.server }, [
          "--cacert",
          pki.path("ca.pem"),
        ]], [{ socketPath: pki.path("s") }, ["--unix-socket", pki.path("s")]]]
      ) {
        await using server = await start(hello, options);
        assert.equal(
          new TextDecoder().decode(await pipe("curl", ["-sS", ...flags, server.url])),
          "hello",
        );
      }
      await using first = await start(hello);
      await assert.rejects(start(hello, { port: first.port }), /in use/i);
    },
  );

  Deno.test(`${start.name}() lets an upload finish when it stops, and then refuses connections`, async () => {
    let hasBegun = false;
    const server = await start(async (
      request,
    ) => (hasBegun = true, new Response(await readBytes(request))));
    using client = await rawClient(server.port);
    await client.send(post("/", "content-length: 10", "first"));
    await until(() => hasBegun);
    const stopped = server.stop();
    await sleep(100);
    await client.send("+rest");
    await client.waitFor(/200 OK.*first\+rest/s);
    await stopped;
    await assert.rejects(rawClient(server.port), /ConnectionRefused|ECONNREFUSED/);
  });

  Deno.test(`${start.name}() notices a client that left, and cuts off one that outstays the grace`, async () => {
    let begun = 0;
    let left = 0;
    const server = await start((
      { signal },
    ) => (begun++, new Promise((resolve) => signal.onabort = () => (left++, resolve(hello())))));
    using staying = await rawClient(server.port);
    {
      using leaving = await rawClient(server.port);
      await Promise.all([leaving.send(GET), staying.send(GET)]);
      await until(() => begun === 2);
    }
    await until(() => left === 1);
    await server.stop(0.1);
    await until(() => staying.isClosed);
  });

  Deno.test(`${start.name}(): JSON and forms are read, and malformed ones get 400`, async () => {
    await using server = await start(bodies().fetch);
    using client = new HttpClient({ baseUrl: server.url });
    const body = new FormData();
    const multipart = { "content-type": "multipart/form-data; boundary=x" };
    body.set("f", new File(["x"], "é.txt"));
    for (
      const [path, options, expected] of [
        [
          "/json",
          { json: { a: 1 }, compress: zlib.zstdCompressSync ? "zstd" : "br" },
          '200 {"a":1}',
        ],
        ["/json", { body: "{" }, "400 the body is not valid JSON"],
        ["/form", { form: { a: "é &" } }, '200 [["a","é &"]]'],
        ["/form", { body }, '200 [["f","é.txt"]]'],
        ["/form", { body: "junk", headers: multipart }, "400 the body is not valid form data"],
        [
          "/bytes",
          { body: new Uint8Array(1e5), compress: "gzip" },
          "413 the body is larger than the limit of 1000 bytes",
        ],
      ]
    ) {
      const response = await client.post(path, options);
      assert.equal(`${response.status} ${await response.text()}`, expected);
    }
  });

  Deno.test(`${start.name}(): 413 comes before the body ends, 408 after silence, and 100 when expected`, async () => {
    await using server = await start(bodies().fetch);
    for (
      const [request, answer] of [
        [post("/bytes", "content-length: 999999999"), /^HTTP\S+ 413/],
        [
          post("/bytes", "transfer-encoding: chunked", `7d0\r\n${"x".repeat(2000)}\r\n`),
          /^HTTP\S+ 413/,
        ],
        [post("/bytes", "content-length: 5", "ab"), /^HTTP\S+ 408/],
        [post("/bytes", "content-length: 5\r\nexpect: 100-continue"), /^HTTP\S+ 100/],
      ]
    ) {
      using client = await rawClient(server.port);
      await client.send(request);
      await client.waitFor(answer);
    }
  });

  Deno.test(`${start.name}(): multipart parts come before the upload ends`, async () => {
    const parts = [];
    await using server = await start(
      new Router().post("/", async (request) => {
        for await (const { name, filename, data } of readParts(request)) {
          parts.push([name, filename, data.length]);
        }
        return hello();
      }).fetch,
    );
    const first =
      `--x\r\ncontent-disposition: form-data; name="a"\r\n\r\n1\r\n--x\r\ncontent-disposition: form-data; name="b"; filename="b.png"\r\n\r\n22`;
    using client = await rawClient(server.port);
    await client.send(
      post(
        "/",
        `content-type: multipart/form-data; boundary=x\r\ncontent-length: ${first.length + 8}`,
        first,
      ),
    );
    await until(() => parts.length === 1);
    await client.send("2\r\n--x--");
    await client.waitFor(/hello/);
    assert.deepEqual(parts, [["a", undefined, 1], ["b", "b.png", 3]]);
  });

  Deno.test(`${start.name}(): streams go with a length or chunked; events flow until the server stops`, async () => {
    let isClosed = false;
    async function* ticks() {
      try {
        for (let id = 0;; id++, await sleep(10)) {
          yield { type: "tick\ndata: forged", id: `${id}`, data: "a\r\nb" };
        }
      } finally {
        isClosed = true;
      }
    }
    const server = await start(
      new Router()
        .get("/events", (_, { connection }) => eventStream(ticks(), connection.stopping))
        .get("/", (_, { query }) => new Response(new Blob(["hello"]).stream(), { headers: query }))
        .fetch,
    );
    using client = new HttpClient({ baseUrl: server.url });
    for (
      const [query, expected] of [[{}, [null, "chunked"]], [{ "content-length": 5 }, ["5", null]]]
    ) {
      const { headers } = await client.get("/", { query });
      assert.deepEqual([headers.get("content-length"), headers.get("transfer-encoding")], expected);
    }
    const events = client.events("/events", { maxAttempts: 1, reconnectDelay: 0 });
    assert.deepEqual((await events.next()).value, {
      type: "tick data: forged",
      id: "0",
      data: "a\nb",
    });
    const stopped = server.stop(600);
    await assert.rejects(Array.fromAsync(events), { name: "HttpError" });
    await stopped;
    await until(() => isClosed);
  });
}

Deno.test("listen() upgrades to WebSocket through a router with hooks", async () => {
  await using server = await listen(
    new Router().afterRouting(() => {}).get("/", (request) => {
      const { socket, response } = upgradeWebSocket(request);
      socket.onmessage = ({ data }) => socket.close(1000, data);
      return response;
    }).fetch,
  );
  const socket = new WebSocket(server.url);
  socket.onopen = () => socket.send("bye");
  assert.equal((await new Promise((resolve) => socket.onclose = resolve)).reason, "bye");
});

Deno.test("listenHttp1() sends trailers, and no 100 for a body that it refuses", async () => {
  await using server = await listenHttp1(
    bodies().get(
      "/",
      (_, { connection }) => (connection.sendTrailers(() => ({ "x-sum": "42" })), hello()),
    ).fetch,
  );
  using client = await rawClient(server.port);
  await client.send(GET);
  await client.waitFor(/hello\r\n0\r\nx-sum: 42\r\n\r\n$/);
  await client.send(post("/bytes", "content-length: 99999\r\nexpect: 100-continue"));
  await client.waitFor(/42\r\n\r\nHTTP\S+ 413/);
});

Deno.test("listenHttp1() closes connections that are slow to ask or to read, idle, or used up", async () => {
  const long = { readTimeout: 600, writeTimeout: 600, keepAliveTimeout: 600 };
  for (
    const [limit, request, answers] of [[{ readTimeout: 0.2 }, "GET / HT", 0], [
      { keepAliveTimeout: 0.2 },
      GET,
      1,
    ], [{ keepAliveCount: 2 }, GET + GET, 2]]
  ) {
    await using server = await listenHttp1(hello, { ...long, ...limit });
    using client = await rawClient(server.port);
    await client.send(request);
    await until(() => client.isClosed, () => JSON.stringify(limit));
    assert.equal(client.received.split("hello").length - 1, answers);
  }
  let signal;
  await using server = await listenHttp1((request) => ({ signal } = request, endless()), {
    ...long,
    writeTimeout: 0.2,
  });
  using deaf = await Deno.connect({ hostname: "127.0.0.1", port: server.port });
  await deaf.write(new TextEncoder().encode(GET));
  await until(() => signal?.aborted);
});

Deno.test("the examples run", async () => {
  const { stdout } = await run(Deno.execPath(), ["run", "-N", `${ROOT}/examples/rest_service.ts`]);
  assert.match(
    stdout,
    /create: 201.*read: 200 .*more film.*wrong token: 401.*delete: 204.*read again: 404/s,
  );
  using tree = tempTree({ "index.html": "home" });
  await using server = start(Deno.execPath(), [
    "run",
    "-RN",
    `${ROOT}/examples/static_server.ts`,
    tree.root,
    0,
  ]);
  assert.equal(await (await fetch((await server.waitFor(/http:\/\/127\S+/))[0])).text(), "home");
  await server.waitFor(/GET \/ 200/);
});
