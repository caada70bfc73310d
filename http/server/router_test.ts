import assert from "node:assert/strict";
import { pipe, run, sleep, testWith, until } from "../../tests/harness/programs.ts";
import { rawClient } from "../../tests/harness/sites.ts";
import {
  basicGuard,
  bearerGuard,
  HttpClient,
  HttpError,
  limitRequests,
  listen,
  logRequests,
  Router,
} from "../mod.ts";

/** Serves a handler, and gives a function from a request line to "status body". */
async function serve(handler, options = {}) {
  const server = await listen(handler, options);
  const client = new HttpClient({ baseUrl: server.url, retries: 0 });
  const ask = async (line: string, more = {}) => {
    const response = await client.request(...line.split(" "), more);
    return `${response.status} ${await response.text()}`.trim();
  };
  return { ...server, client, ask };
}

const say = (text: string) => (_, { params }) =>
  new Response(
    `${text}${Object.entries(params).map(([name, value]) => ` ${name}=${value}`).join("")}`,
  );

Deno.test("routes: fixed, :param, * and regular expressions, with method lists, HEAD, 404 and 405", async () => {
  const router = new Router()
    .get("/users/:id", say("user")).get("/users/me", say("me")).delete(
      "/users/:name",
      say("delete"),
    )
    .get("/users/:id/posts/:post", say("post")).get("/files/*", say("file")).get(
      "/café",
      say("café"),
    )
    .get(/\/v(\d+)\/(?<word>[a-z]+)/g, say("expression")).on(["put", "PATCH"], "/both", say("both"))
    .on("*", "/any", say("any"))
    .get("/query", (_, { query }) => new Response(query.getAll("a").join()));
  await using server = await serve(router.fetch);
  for (
    const [line, expected] of [
      ["GET /users/me", "200 me"],
      ["GET /users/a%2Fb?x=/y", "200 user id=a/b"],
      ["DELETE /users/me", "200 delete name=me"],
      ["GET /users/me/posts/7", "200 post id=me post=7"],
      ["GET /files/a/b.txt", "200 file *=a/b.txt"],
      ["GET /café", "200 café"],
      ["GET /v2/abc", "200 expression 1=2 2=abc word=abc"],
      ["GET /v2/abc/more", "404"],
      ["PATCH /both", "200 both"],
      ["OPTIONS /any", "200 any"],
      ["GET /query?a=1&a=%C3%A9", "200 1,é"],
      ["HEAD /users/me", "200"],
      ["GET /users/", "404"],
      ["GET /users/%E0", "400 the path has a malformed escape"],
    ]
  ) assert.equal(await server.ask(line), expected, line);
  const refused = await server.client.post("/users/me");
  assert.deepEqual([refused.status, refused.headers.get("allow")], [405, "DELETE, GET, HEAD"]);
  assert.throws(() => router.get("users", say("")), { code: "invalid_option" });
});

Deno.test("hooks run in order, see the route, and may answer", async () => {
  const steps = [];
  const router = new Router()
    .beforeRouting((
      _,
      { path, route },
    ) => (steps.push(`before ${route}`), path === "/early" ? new Response("early") : undefined))
    .beforeHandler((_, { route, state }) => void steps.push(`handler ${state.route = route}`))
    .get("/a/:id", (_, { state }) => new Response(state.route))
    .errorPage(({ status }) => new Response("sorry", { status }))
    .afterRouting(({ status }, _, { route }) => void steps.push(`after ${route} ${status}`));
  await using server = await serve(router.fetch);
  assert.deepEqual([
    await server.ask("GET /a/1"),
    await server.ask("GET /early"),
    await server.ask("GET /none"),
  ], ["200 /a/:id", "200 early", "404 sorry"]);
  assert.deepEqual(steps, [
    "before undefined",
    "handler /a/:id",
    "after /a/:id 200",
    "before undefined",
    "after undefined 200",
    "before undefined",
    "after undefined 404",
  ]);
});

Deno.test("exceptions go to the handler for them, or to the logs and not to the client", async () => {
  const errors = [];
  const log = [];
  const router = new Router()
    .get("/range", () => Promise.reject(new RangeError("too far")))
    .get("/teapot", () => Promise.reject(new HttpError("status", "no coffee", { status: 418 })))
    .get("/bug", () => JSON.parse("secret"))
    .onError((error) =>
      error instanceof RangeError ? new Response(error.message, { status: 422 }) : undefined
    );
  await using server = await serve(logRequests(router.fetch, (entry) => log.push(entry)), {
    onError: (error) => errors.push(error.name),
  });
  assert.deepEqual([
    await server.ask("GET /range?key=1"),
    await server.ask("GET /teapot"),
    await server.ask("GET /bug"),
  ], ["422 too far", "418 no coffee", "500 Internal Server Error"]);
  assert.deepEqual(
    log.map(({ client, method, path, status, error }) =>
      [client, method, path, status, error?.name].join(" ").trim()
    ),
    [
      "127.0.0.1 GET /range 422",
      "127.0.0.1 GET /teapot 418",
      "127.0.0.1 GET /bug 500 SyntaxError",
    ],
  );
  assert.deepEqual(errors, ["SyntaxError"]);
});

testWith(["curl"], "guards admit curl with the right credentials only", async () => {
  for (
    const [guard, right, wrongs] of [
      [basicGuard({ ann: "é:1", bob: "2" }), ["-u", "ann:é:1"], [
        ["-u", "ann:2"],
        ["-u", "eve:"],
        [],
      ]],
      [bearerGuard(["one", "two"]), ["-H", "authorization: bearer two"], [
        ["--oauth2-bearer", "tw"],
        ["-u", "two:"],
        [],
      ]],
      [bearerGuard(""), undefined, [[], ["-H", "authorization: Bearer"]]],
    ]
  ) {
    await using server = await listen(new Router().beforeHandler(guard).get("/", say("in")).fetch);
    if (right) {
      assert.equal(
        new TextDecoder().decode(await pipe("curl", ["-s", ...right, server.url])),
        "in",
      );
    }
    for (const wrong of wrongs) {
      assert.match(
        (await run("curl", ["-si", ...wrong, server.url])).stdout,
        /^HTTP\S+ 401.*www-authenticate: B\w+ realm=/is,
      );
    }
  }
});

Deno.test("limitRequests() runs some, queues some, refuses the rest, and frees the place of a client that left", async () => {
  const gate = Promise.withResolvers();
  let started = 0;
  let arrived = 0;
  let left = 0;
  const limited = limitRequests(() => (started++, gate.promise.then(() => new Response("done"))), {
    running: 2,
    waiting: 1,
  });
  await using server = await serve((
    request,
  ) => (arrived++, request.signal.addEventListener("abort", () => left++), limited(request)));
  const running = [server.ask("GET /"), server.ask("GET /")];
  await until(() => started === 2);
  {
    using impatient = await rawClient(server.port);
    await impatient.send("GET / HTTP/1.1\r\nhost: a\r\n\r\n");
    await until(() => arrived === 3);
    const refused = await server.client.get("/");
    assert.deepEqual([refused.status, refused.headers.get("retry-after")], [503, "1"]);
  }
  await until(() => left === 1);
  running.push(server.ask("GET /"));
  await until(() => arrived === 5);
  await sleep(20);
  assert.equal(started, 2);
  gate.resolve();
  assert.deepEqual([await Promise.all(running), started], [
    ["200 done", "200 done", "200 done"],
    3,
  ]);
});
