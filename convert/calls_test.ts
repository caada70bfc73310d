// `convert`, a pool's `convert` and `toJpeg` take the same options, and give the same results and errors.
import assert from "node:assert/strict";
import { convert, ConvertError, Pool, sniffFormat, toJpeg } from "../mod.ts";
import { makeImage, quadrants, toPng } from "../tests/harness/images.ts";
import { sleep } from "../tests/harness/programs.ts";
import { tempTree } from "../tests/harness/trees.ts";
import { sharp } from "../tests/harness/viewer.ts";

const PNG = toPng(makeImage("photo", 300, 800));
const create = { width: 10_000, height: 10_000, channels: 3, background: "teal" };
const LARGE = await sharp({ create }).png().toBuffer();

/** Runs a test with each of the three. */
function testEach(name: string, test) {
  Deno.test(name, async () => {
    const pool = new Pool({ jobs: 1 });
    async function viaFile(input, options) {
      const file = await toJpeg(input, options);
      const { width, height, format, warnings, lossless } = file;
      return {
        data: new Uint8Array(await file.arrayBuffer()),
        width,
        height,
        format,
        warnings,
        lossless,
      };
    }
    try {
      for (const call of [convert, pool.convert.bind(pool), viaFile]) await test(call);
    } finally {
      pool.close();
      // The shared threads end when they have been idle.
      await sleep(200);
    }
  });
}

const failureOf = (work: Promise<unknown>) =>
  work.then(() => assert.fail("It did not fail"), (error) => error);

testEach("each call gives convert's result, and leaves its input whole", async (call) => {
  const options = { quality: 70, maxWidth: 99, maxwidth: 9, initialQuality: () => 1 };
  const expected = await convert(PNG, options);
  assert.equal(expected.warnings.length, 2);
  const copy = PNG.slice();
  for (const input of [copy, copy.buffer, new Blob([PNG]), new Response(PNG)]) {
    assert.deepEqual(await call(input, options), expected);
  }
  assert.deepEqual(copy, PNG);
});

testEach("each call throws convert's errors", async (call) => {
  const mistakes = [[PNG.subarray(0, 99)], [new Blob(["text"])], ["a.png"], [null], [PNG, {
    quality: 0.8,
  }], [PNG, { maxPixels: 9 }]];
  for (const args of mistakes) {
    const [error, expected] = [await failureOf(call(...args)), await failureOf(convert(...args))];
    assert.ok(error instanceof ConvertError);
    assert.deepEqual([error.code, error.message], [expected.code, expected.message]);
  }
});

testEach("quality 1 gets a warning", async (call) => {
  assert.match((await call(PNG, { quality: 1 })).warnings.join(), /lowest, not the best/);
  assert.deepEqual((await call(PNG, { quality: 2 })).warnings, []);
});

testEach("progress grows from 0 to 1, also for a JPEG's own blocks", async (call) => {
  const jpeg = await sharp(PNG).jpeg({ quality: 95 }).toBuffer();
  for (const [file, options] of [[PNG, {}], [jpeg, { quality: 60 }], [jpeg, { effort: "best" }]]) {
    const shares = [];
    const { data } = await call(file, { ...options, onProgress: (share) => shares.push(share) });
    assert.deepEqual(data, (await convert(file, options)).data);
    assert.deepEqual([shares[0], shares.at(-1), shares.length > 4], [0, 1, true]);
    assert.ok(shares.every((share, i) => i === 0 || share > shares[i - 1]), shares.join());
  }
});

testEach("a signal stops a running conversion, and the next one works", async (call) => {
  const stop = new AbortController();
  const shares = [];
  function onProgress(share: number) {
    // From a timer, which a busy thread would never run.
    if (shares.push(share) === 2) setTimeout(() => stop.abort("enough"));
  }
  const error = await failureOf(call(LARGE, { effort: "best", signal: stop.signal, onProgress }));
  assert.deepEqual([error.code, error.cause, shares.includes(1)], ["cancelled", "enough", false]);
  assert.equal((await failureOf(call(PNG, { signal: stop.signal }))).code, "cancelled");
  assert.equal((await call(PNG, { signal: new AbortController().signal })).width, 300);
});

testEach("a signal stops the wait for a stream", async (call) => {
  const stop = new AbortController();
  const stalled = new ReadableStream({ pull: () => stop.abort() }, { highWaterMark: 0 });
  assert.equal((await failureOf(call(stalled, { signal: stop.signal }))).code, "cancelled");
});

Deno.test("a job that is aborted while it runs writes nothing", async () => {
  using tree = tempTree({ "a.png": LARGE });
  const pool = new Pool({ jobs: 1 });
  await pool.convert(PNG);
  const job = { source: tree.path("a.png"), output: tree.path("a.jpg") };
  const stop = new AbortController();
  const running = pool.run({ ...job, options: { effort: "best" } }, stop.signal);
  await sleep(50);
  stop.abort();
  assert.equal((await running).code, "cancelled");
  // More work than the first job had left.
  for (let i = 0; i < 2; i++) await pool.convert(LARGE, { effort: "best" });
  pool.close();
  assert.deepEqual(tree.list(), ["a.png"]);
});

Deno.test("toJpeg names its file after the source, and keeps its date unless it strips", async () => {
  const png = toPng(quadrants());
  const names = {
    "IMG_1.HEIC": "IMG_1.jpg",
    "a.b.png": "a.b.jpg",
    "scan": "scan.jpg",
    ".png": ".png.jpg",
    "": "image.jpg",
  };
  for (const [name, expected] of Object.entries(names)) {
    const jpeg = await toJpeg(new File([png], name, { lastModified: 1000 }));
    assert.deepEqual([jpeg instanceof File, jpeg.name, jpeg.type, jpeg.lastModified], [
      true,
      expected,
      "image/jpeg",
      1000,
    ]);
  }
  assert.notEqual(
    (await toJpeg(new File([png], "a", { lastModified: 1000 }), { strip: true })).lastModified,
    1000,
  );
  assert.equal((await toJpeg(new Blob([png]))).name, "image.jpg");
  assert.equal((await failureOf(toJpeg(png, { allPages: true }))).code, "invalid_option");
  await sleep(200);
});

Deno.test("sniffFormat takes an ArrayBuffer, or any view of one", () => {
  const padded = new Uint8Array([0, ...PNG]);
  const inputs = [PNG.slice().buffer, new DataView(padded.buffer, 1), padded.buffer];
  assert.deepEqual(inputs.map((input) => sniffFormat(input)), ["png", "png", undefined]);
});
