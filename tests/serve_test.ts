import assert from "node:assert/strict";
import { convert } from "../mod.ts";
import { makeImage, pngChunk, pngOf, quadrants, toPng } from "./harness/images.ts";
import { cli, pipe, run, sleep, testWith, until } from "./harness/programs.ts";
import { startService } from "./harness/service.ts";
import { certificates, rawClient } from "./harness/sites.ts";

const PNG = toPng(quadrants());
const LARGE = toPng(makeImage("photo", 1000, 700));
const head = (length: number) =>
  `POST /convert HTTP/1.1\r\nhost: a\r\ncontent-length: ${length}\r\n\r\n`;

testWith(
  ["curl", "openssl"],
  "curl converts raw, chunked and multipart uploads, over TLS and with a token",
  async () => {
    using pki = await certificates();
    pki.write("a.png", PNG);
    await using service = await startService([
      "--cert",
      pki.path("server.pem"),
      "--key",
      pki.path("server.key"),
      "--token",
      "t0ken",
      "--max-width",
      32,
    ]);
    const expected = (await convert(PNG, { quality: 80, maxWidth: 32 })).data;
    const url = `${service.url}/convert?quality=80`;
    for (
      const upload of [
        "--data-binary @a.png",
        "--http1.1 -H Transfer-Encoding:chunked --data-binary @a.png",
        "-F image=@a.png",
      ]
    ) {
      assert.deepEqual(
        await pipe(
          "curl",
          `-sSf --cacert ca.pem --oauth2-bearer t0ken ${upload} ${url}`,
          undefined,
          pki.root,
        ),
        expected,
      );
    }
    const curl = async (...args: string[]) =>
      JSON.parse((await run("curl", ["-s", "--cacert", pki.path("ca.pem"), ...args])).stdout);
    assert.equal((await curl("-d", "x", "--oauth2-bearer", "wrong", url)).code, "unauthorized");
    assert.deepEqual(await curl(`${service.url}/health`), { status: "ok" });
    await service.process.waitFor(/127.0.0.1 POST \/convert 200 \d+ms.*POST \/convert 401/s);
    assert.doesNotMatch(service.process.output, /t0ken|legacy/);
  },
);

Deno.test("a request may lower the default limit on pixels, but never raise it", async () => {
  await using service = await startService();
  const huge = pngOf(20_000, 20_000, [8, 0], pngChunk("IDAT", [0]));
  for (
    const [limit, body, message] of [[1e9, huge, /268435456 pixels/], [9, PNG, /than 9 pixels/]]
  ) {
    const response = await service.client.post(`/convert?max-pixels=${limit}`, { body });
    assert.match((await response.json()).message, message);
    assert.equal(response.status, 413);
  }
});

Deno.test("errors are JSON with a code and a cause, and download names are safe", async () => {
  await using service = await startService(["--max-upload", "100k", "--max-pixels", 10_000]);
  for (
    const [path, body, status, code, message] of [
      ["/convert?quality=0", PNG, 400, "invalid_option", /quality must be/],
      ["/convert?qualty=5", PNG, 400, "invalid_option", /qualty/],
      ["/convert", "hello", 415, "not_an_image", /format/],
      ["/convert", undefined, 415, "not_an_image", /empty/],
      ["/convert", new FormData(), 415, "not_an_image", /no file/],
      ["/convert", PNG.subarray(0, 90), 422, "damaged", /truncated/],
      ["/convert", LARGE, 413, "too_large", /100000 bytes/],
      ["/convert", new Blob([LARGE]).stream(), 413, "too_large", /100000 bytes/],
      [
        "/convert?max-pixels=99999999",
        toPng(quadrants(200, 200)),
        413,
        "too_large",
        /10000 pixels/,
      ],
      ["/none", PNG, 404, "not_found", /convert/],
      ["/health", PNG, 405, "method_not_allowed", /Allow/],
    ]
  ) {
    const response = await service.client.post(path, { body });
    const answer = await response.json();
    assert.deepEqual([response.status, answer.code], [status, code], path);
    assert.match(answer.message, message);
  }
  const { headers } = await service.client.post("/convert", {
    body: PNG,
    query: { name: '../写"\r\nx: y.png', maxHeight: 12 },
  });
  assert.deepEqual(
    ["content-type", "x-image-size", "content-disposition"].map((name) => headers.get(name)),
    [
      "image/jpeg",
      "16x12",
      `attachment; filename="____x_ y.jpg"; filename*=UTF-8''%E5%86%99___x_%20y.jpg`,
    ],
  );
  for (const flags of [["--port", service.port], ["--token="], ["--cert", "x"]]) {
    assert.equal((await cli(["serve", ...flags], { permissions: ["-RN"] })).code, 2);
  }
});

Deno.test("SIGTERM lets an upload that is under way finish, and exits 0", async () => {
  await using service = await startService();
  const { readable, writable } = new TransformStream();
  const writer = writable.getWriter();
  const response = service.client.post("/convert", { body: readable });
  await writer.write(LARGE.subarray(0, 1000));
  await sleep(500);
  const exited = service.process.kill("SIGTERM");
  await sleep(300);
  writer.write(LARGE.subarray(1000));
  writer.close();
  assert.deepEqual(await (await response).bytes(), (await convert(LARGE)).data);
  assert.equal((await exited).code, 0);
});

Deno.test("clients that leave free their places", async () => {
  await using service = await startService(["--jobs", 1, "--max-waiting", 1]);
  const status = async () => (await service.client.post("/convert", { body: PNG })).status;
  {
    using first = await rawClient(service.port);
    using second = await rawClient(service.port);
    for (const client of [first, second]) await client.send(`${head(9999)}half`);
    await until(async () => await status() === 503);
    assert.equal((await service.client.get("/health")).status, 200);
  }
  await until(async () => await status() === 200);
});

testWith(
  ["/proc/self/status"],
  "ten times the queue's size, with slow and abandoned uploads, gets only 200 and 503, in flat memory",
  async () => {
    await using service = await startService(["--jobs", 2, "--max-waiting", 4, "--quiet"]);
    const statuses = new Set();
    const megabytes = [];
    const upload = async (i: number) => {
      using connection = await Deno.connect({ hostname: "127.0.0.1", port: service.port });
      const answer = new Uint8Array(12);
      const answered = connection.read(answer).catch(() => null);
      const send = async (bytes: Uint8Array) => {
        while (bytes.length > 0) {
          bytes = bytes.subarray(
            await connection.write(bytes).catch(() => Infinity),
          );
        }
      };
      await send(new TextEncoder().encode(head(LARGE.length)));
      await send(LARGE.subarray(0, 5000));
      if (i % 5 === 0) return;
      if (i % 5 === 1) await sleep(150);
      await send(LARGE.subarray(5000));
      await answered;
      statuses.add(new TextDecoder().decode(answer));
    };
    // V8 takes the first half to grow its heaps.
    const rounds = 96;
    for (let round = 0; round < rounds; round++) {
      await Promise.all(Array.from({ length: 60 }, (_, i) => upload(i + round)));
      megabytes.push(
        /VmRSS:\s+(\d+)/.exec(Deno.readTextFileSync(`/proc/${service.process.pid}/status`))[1] /
          1024,
      );
    }
    assert.deepEqual([...statuses].sort(), ["HTTP/1.1 200", "HTTP/1.1 503"]);
    assert.ok(
      Math.min(...megabytes.slice(-4)) < Math.max(...megabytes.slice(0, rounds / 2)) + 40,
      `${megabytes.map(Math.round)}`,
    );
    assert.equal((await service.client.post("/convert", { body: PNG })).status, 200);
  },
);
