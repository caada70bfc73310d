// What an operator needs of the service.
import assert from "node:assert/strict";
import { IMAGE_OPTIONS } from "../convert/mod.ts";
import { convert } from "../mod.ts";
import { makeImage, quadrants, toPng } from "./harness/images.ts";
import { commandOf, pipe, ROOT, run, sleep, start, testWith, until } from "./harness/programs.ts";
import { startService } from "./harness/service.ts";
import { rawClient } from "./harness/sites.ts";
import { tempTree } from "./harness/trees.ts";

const PNG = toPng(quadrants());
/** The query makes long work of a small file. */
const SLOW = "/convert?scale=6&effort=best";
const NOISE = toPng(makeImage("noise", 1000, 700));
const head = (length: number) =>
  `POST /convert HTTP/1.1\r\nhost: a\r\ncontent-length: ${length}\r\n\r\n`;

async function metric({ client }, name: string) {
  const lines = (await (await client.get("/metrics")).text()).split("\n");
  return Number(lines.find((line) => line.startsWith(`${name} `))?.split(" ")[1] ?? 0);
}

const requests = (status: number) =>
  `image_to_jpeg_requests_total{route="/convert",status="${status}"}`;

Deno.test("clients that leave after their uploads stop their work, and are logged as 499", async () => {
  await using service = await startService(["--jobs", 1]);
  const leave = new AbortController();
  const posts = [1, 2, 3, 4].map(() =>
    service.client.post(SLOW, { body: NOISE, signal: leave.signal }).catch(() => {})
  );
  await until(async () => await metric(service, "image_to_jpeg_queue_depth") === 3);
  leave.abort();
  await Promise.all(posts);
  await service.process.waitFor(/(POST \/convert 499 .*){4}/s);
  assert.equal(await metric(service, "image_to_jpeg_conversions"), 0);
  assert.equal((await service.client.post("/convert", { body: PNG })).status, 200);
  assert.equal(await metric(service, requests(499)), 4);
});

Deno.test("an upload that trickles gets 408, and one that is only slow does not", async () => {
  await using service = await startService(["--min-rate", 1000, "--read-timeout", 2]);
  const upload = async (piece: number, count: number) => {
    using client = await rawClient(service.port);
    await client.send(head(piece * count));
    for (let i = 0; i < count && !client.received; i++) {
      await client.send("x".repeat(piece)).catch(() => {});
      await sleep(100);
    }
    return (await client.waitFor(/HTTP\/1.1 (\d+).*"message":"(.*)"/s)).slice(1);
  };
  const [trickle, slow] = await Promise.all([upload(1, 300), upload(2000, 30)]);
  assert.deepEqual(trickle, [
    "408",
    "Cannot read the request: the client sent less than 1000 bytes a second",
  ]);
  assert.equal(slow[0], "415");
});

testWith(["/proc/self/status"], "an idle service gives its memory back, and goes on", async () => {
  await using service = await startService(["--jobs", 3, "--quiet"]);
  const post = async () => (await service.client.post("/convert?scale=3", { body: NOISE })).bytes();
  const threads = () => [...Deno.readDirSync(`/proc/${service.process.pid}/task`)].length;
  const [before] = await Promise.all([post(), post(), post()]);
  const busy = [threads(), await metric(service, "process_resident_memory_bytes")];
  await until(async () => {
    await sleep(200);
    return threads() <= busy[0] - 3 &&
      await metric(service, "process_resident_memory_bytes") < busy[1] - 30e6;
  });
  assert.deepEqual(await post(), before);
});

testWith(["promtool"], "the metrics pass promtool, and need the token of a file", async () => {
  using tree = tempTree();
  tree.write("token", "s3cret\r\n");
  await using service = await startService(["--token-file", tree.path("token")], {
    headers: { authorization: "Bearer s3cret" },
  });
  for (const body of [PNG, PNG, "text"]) await service.client.post("/convert", { body });
  await service.client.get('/no"such');
  const text = await (await service.client.get("/metrics")).text();
  await pipe("promtool", "check metrics", text);
  assert.doesNotMatch(text, /such/);
  const names = [requests(200), requests(415), "image_to_jpeg_convert_duration_seconds_count"];
  assert.deepEqual(await Promise.all(names.map((name) => metric(service, name))), [2, 1, 2]);
  const refused = await fetch(`${service.url}/metrics`);
  assert.equal((await refused.json()).code, "unauthorized");
});

Deno.test("the token may be in the environment, and the log may be JSON", async () => {
  const command = commandOf(["serve", "--port", 0, "--json"], ["-RN", "-E"]);
  await using process = start(...command, { env: { IMAGE_TO_JPEG_TOKEN: "s3cret" } });
  const { url } = JSON.parse((await process.waitFor(/^.*\n/))[0]);
  const post = (headers) => fetch(`${url}convert`, { method: "POST", body: PNG, headers });
  const refused = await post({ "x-request-id": "not plain" });
  const served = await post({ authorization: "Bearer s3cret", "x-request-id": "proxy-7" });
  await Promise.all([refused.bytes(), served.bytes()]);
  await process.waitFor(/proxy-7.*\n/);
  const lines = process.output.trim().split("\n").slice(1).map((line) => JSON.parse(line));
  assert.deepEqual(lines.map(({ id, status, code }) => [id, status, code]), [
    [refused.headers.get("x-request-id"), 401, "unauthorized"],
    ["proxy-7", 200, undefined],
  ]);
  assert.match(lines[0].id, /^[\da-f-]{36}$/);
  assert.equal((await run(...command, { env: { IMAGE_TO_JPEG_TOKEN: "" } })).code, 2);
});

Deno.test("--cors admits only the origins that it names", async () => {
  await using service = await startService(["--cors", "https://App.test/", "--token", "t"]);
  const ask = async (method, origin, headers = {}) => {
    const response = await fetch(`${service.url}/convert`, {
      method,
      headers: { origin, ...headers },
    });
    await response.body?.cancel();
    const allowed = (what) => response.headers.get(`access-control-allow-${what}`);
    return [response.status, allowed("origin"), allowed("headers")];
  };
  const preflight = {
    "access-control-request-method": "POST",
    "access-control-request-headers": "authorization",
  };
  const [own, other] = ["https://app.test", "https://other.test"];
  assert.deepEqual(await ask("OPTIONS", own, preflight), [204, own, "authorization"]);
  assert.deepEqual(await ask("OPTIONS", other, preflight), [405, null, null]);
  assert.deepEqual(await ask("POST", own), [401, own, null]);
  assert.equal((await run(...commandOf(["serve", "--cors", "app.test"], ["-RN"]))).code, 2);
});

Deno.test("the OpenAPI description has each option, with the service's defaults", async () => {
  await using service = await startService(["--quality", 70]);
  const { paths } = await (await service.client.get("/openapi.json")).json();
  const { parameters } = paths["/convert"].post;
  assert.equal(parameters.length, Object.keys(IMAGE_OPTIONS).length + 1);
  const { schema } = parameters.find(({ name }) => name === "quality");
  assert.deepEqual(schema, { type: "integer", minimum: 1, maximum: 100, default: 70 });
  const query = Object.fromEntries(parameters.map(({ name, schema }) => [name, schema.default]));
  assert.equal((await service.client.post("/convert", { body: PNG, query })).status, 200);
});

Deno.test("an empty field is not set, True is true, and advice can be followed", async () => {
  await using service = await startService(["--max-pixels", 10_000]);
  const body = new FormData();
  const fields = { quality: "", strip: "", name: "", progressive: "True" };
  for (const [name, value] of Object.entries(fields)) body.set(name, value);
  body.set("file", new File([PNG], "boat.png"));
  const response = await service.client.post("/convert?max-width=", { body });
  assert.deepEqual(await response.bytes(), (await convert(PNG, { progressive: true })).data);
  assert.match(response.headers.get("content-disposition"), /boat.jpg/);
  const messageOf = async (path) =>
    (await (await service.client.post(path, { body: NOISE })).json()).message;
  assert.match(await messageOf("/convert"), /10000 pixels, which is this service's limit$/);
  assert.match(await messageOf("/convert?max-pixels=9"), /raise --max-pixels/);
});

testWith(["systemd-analyze"], "systemd finds no fault in the unit", async () => {
  const { code, stderr } = await run("systemd-analyze", [
    "verify",
    `${ROOT}/docs/image-to-jpeg.service`,
  ]);
  assert.equal(code, 0, stderr);
  assert.doesNotMatch(stderr, /image-to-jpeg/);
});
