import { quadrants, toPng } from "../../tests/harness/images.ts";
import { ROOT, run } from "../../tests/harness/programs.ts";
import { tempTree } from "../../tests/harness/trees.ts";
import { Pool } from "../mod.ts";
import assert from "node:assert/strict";

const PNG = toPng(quadrants());

/** A pool whose workers run `script`. */
function scripted(script: string, options = {}) {
  return new class extends Pool {
    startWorker() {
      return new Worker(`data:text/javascript,${encodeURIComponent(script)}`, { type: "module" });
    }
  }(options);
}

Deno.test("Pool loses one image to a worker that crashes", async () => {
  await using pool = scripted(
    `onmessage = ({ data }) => {
    if (data.job.source === "bad") throw new Error("boom");
    postMessage({ status: "skipped" });
  }`,
    { jobs: 1 },
  );
  const [bad, good] = await Promise.all([
    pool.run({ source: "bad" }),
    pool.run({ source: "good" }),
  ]);
  assert.deepEqual([bad.code, good.status], ["crashed", "skipped"]);
  assert.match(bad.message, /boom/);
});

Deno.test("Pool loses one image to a decoder that hangs, and no core", async () => {
  const endless =
    `<svg xmlns="http://www.w3.org/2000/svg" width="1500" height="1500"><filter id="f"><feMorphology radius="700"/></filter><rect width="1500" height="1500" filter="url(#f)"/></svg>`;
  // In a process of its own, whose processor time tells whether the decoder still runs.
  const input = `import { Pool } from "${ROOT}/convert/mod.ts";
    import { cpuUsage } from "node:process";
    const pool = new Pool({ jobs: 1, timeLimit: 4 }), pause = () => new Promise((go) => setTimeout(go, 1500));
    const [hung, next] = await Promise.all([${
    JSON.stringify(endless)
  }, "P1 1 1 0"].map((text) => pool.run({ source: new TextEncoder().encode(text) })));
    await pause();
    const before = cpuUsage();
    await pause();
    console.log(hung.code, next.status, cpuUsage(before).user < 200_000 ? "idle" : "busy");
    Deno.exit();`;
  assert.equal(
    (await run(Deno.execPath(), ["run", "-A", "-"], { input })).stdout,
    "timeout converted idle\n",
  );
});

Deno.test("Pool runs large images together only while they fit its memory", async () => {
  const script = `let counts; onmessage = ({ data }) => {
    if (data.job) return counts = data.job.counts, postMessage(100e6);
    const others = Atomics.add(counts, 0, 1);
    if (others === 0) Atomics.wait(counts, 1, 0, counts[2]);
    else Atomics.store(counts, 1, 1), Atomics.notify(counts, 1);
    Atomics.sub(counts, 0, 1);
    postMessage({ status: "skipped", others });
  }`;
  for (
    const [maxMemory, patience, expected] of [[250e6, 30_000, 1], [150e6, 400, 0], [50e6, 400, 0]]
  ) {
    await using pool = scripted(script, { jobs: 2, maxMemory });
    const counts = new Int32Array(new SharedArrayBuffer(12)).fill(patience, 2);
    const job = { source: "large", counts };
    const results = await Promise.all([pool.run(job), pool.run(job)]);
    assert.equal(Math.max(...results.map(({ others }) => others)), expected);
  }
});

Deno.test("Pool lets a waiting job be withdrawn, and cancels all when it closes", async () => {
  const pool = new Pool({ jobs: 1 });
  const leaving = new AbortController();
  const jobs = [
    pool.run({ source: PNG }),
    pool.run({ source: PNG }, leaving.signal),
    pool.run({ source: PNG }),
  ];
  leaving.abort();
  assert.deepEqual((await Promise.all(jobs)).map((result) => result.code ?? result.status), [
    "converted",
    "cancelled",
    "converted",
  ]);
  const late = [pool.run({ source: PNG }), pool.run({ source: PNG })];
  await pool[Symbol.asyncDispose]();
  assert.deepEqual((await Promise.all(late)).map(({ code }) => code), ["cancelled", "cancelled"]);
});

Deno.test("a job never replaces a file that has appeared since it was planned", async () => {
  using tree = tempTree({ "a.jpg": "mine" });
  await using pool = new Pool({ jobs: 1 });
  const result = await pool.run({ source: "examples/sample/logo.png", output: tree.path("a.jpg") });
  assert.deepEqual([result.reason, tree.read("a.jpg").length], ["exists", 4]);
});

Deno.test("a thread that reports a crash is not used again", async () => {
  const code =
    `let jobs = 0; onmessage = () => postMessage({ status: "failed", code: "crashed", message: ++jobs });`;
  await using pool = new (class extends Pool {
    startWorker() {
      return new Worker(`data:text/javascript,${encodeURIComponent(code)}`, { type: "module" });
    }
  })({ jobs: 1 });
  for (const _ of [1, 2]) assert.equal((await pool.run({ source: "a" })).message, 1);
});
