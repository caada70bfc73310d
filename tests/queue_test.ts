import assert from "node:assert/strict";
import { acceptJob } from "../convert/queue/_accept_job.ts";
import { QUEUE_NAME } from "../convert/queue/_protocol.ts";
import { connect } from "../convert/queue/_connect.ts";
import { connectQueue } from "../mod.ts";
import { makeImage, toPng } from "./harness/images.ts";
import { cli, INSTALLED, startCli, testWith, until } from "./harness/programs.ts";
import { QUEUE_PERMISSIONS, startQueueWorker, startRedis } from "./harness/redis.ts";
import { certificates, freePort } from "./harness/sites.ts";
import { tempTree } from "./harness/trees.ts";

const PICTURES = [1, 2, 3, 4, 5].map((seed) => toPng(makeImage("photo", 480, 360, 3, seed)));
const REDIS = ["redis-server", "redis-cli"];

function pictures(count: number, more = {}) {
  return tempTree({
    ...Object.fromEntries(
      Array.from({ length: count }, (_, i) => [`in/${i % 3}/${i}.png`, PICTURES[i % 5]]),
    ),
    ...more,
  });
}

const submit = (tree, url: string, ...flags: unknown[]) =>
  startCli(["in", "out", "-r", "--queue", url, ...flags], QUEUE_PERMISSIONS, tree.root);

async function assertAsLocal(tree) {
  const local = await cli(["in", "local", "-r"], { cwd: tree.root });
  assert.deepEqual(tree.list("out"), tree.list("local"));
  for (const name of tree.list("local")) {
    assert.equal(tree.read(`out/${name}`).toBase64(), tree.read(`local/${name}`).toBase64());
  }
  return local;
}

testWith(
  REDIS,
  "with one of two workers killed, all of 500 images arrive as in a local run, and Redis stays small",
  async () => {
    await using redis = await startRedis();
    using tree = pictures(500);
    await using doomed = await startQueueWorker(redis.url);
    await using _survivor = await startQueueWorker(redis.url);
    await using submitter = submit(tree, redis.url);
    await until(() => tree.list("out").length > 50);
    assert.ok(Number(await redis.ask("dbsize")) < 40);
    await doomed.kill("SIGKILL");
    assert.ok(tree.list("out").length < 500);
    assert.equal((await submitter.exited).code, 0, submitter.output);
    assert.equal(
      submitter.output.replace(/, [\d.]+ s\n/, ""),
      (await assertAsLocal(tree)).stdout.replace(/, [\d.]+ s\n/, ""),
    );
    assert.doesNotMatch(await redis.ask("keys", "*replies*"), /./);
  },
);

testWith(
  REDIS,
  "a job that runs again after its submitter has left leaves no reply behind",
  async () => {
    await using redis = await startRedis();
    using tree = pictures(1);
    const runner = await connectQueue(redis.url);
    const job = { source: tree.path("in/0/0.png"), output: tree.path("out/a.jpg") };
    assert.equal((await runner.run({ ...job, strip: true })).code, "invalid_option");
    const cancelled = assert.rejects(runner.run(job), { code: "cancelled" });
    const { bullmq, redis: connection } = await connect(redis.url);
    const queue = new bullmq.Queue(QUEUE_NAME, { connection });
    const { data } = await until(async () => (await queue.getWaiting())[0]);
    await runner[Symbol.asyncDispose]();
    await cancelled;

    // A submitter of an earlier release does not say whether it listens, and must get its reply.
    const { marksListening: _, ...older } = { ...data, submitter: "older" };
    await queue.addBulk([data, older].map((data) => ({ name: "convert", data })));
    await using _worker = await startQueueWorker(redis.url);
    await until(async () => await queue.getCompletedCount() === 2);
    await queue.close();
    connection.disconnect();
    assert.equal(await redis.ask("keys", "image-to-jpeg:*"), "image-to-jpeg:replies:older");
  },
);

testWith(
  REDIS,
  "a Redis restart, a restarted submitter and a worker's SIGTERM lose nothing",
  async () => {
    await using redis = await startRedis();
    using tree = pictures(600, { "in/half.png": PICTURES[0].subarray(0, 500) });
    await using first = await startQueueWorker(redis.url);
    const progress = async () => {
      const before = tree.list("out").length;
      await until(() => tree.list("out").length > before + 20);
    };
    await using killed = submit(tree, redis.url);
    await progress();
    await killed.kill("SIGKILL");
    await using submitter = submit(tree, redis.url);
    await progress();
    await redis.stop();
    await submitter.waitFor(/Lost Redis/);
    await redis.restart();
    await progress();
    assert.equal((await first.kill("SIGTERM")).code, 0);
    assert.equal(await redis.ask("llen", "bull:image-to-jpeg:active"), "0");
    await using _second = await startQueueWorker(redis.url, ["--jobs", 2]);
    assert.equal((await submitter.exited).code, 1);
    assert.deepEqual(submitter.output.match(/^error.*?:.*?:/gm), ["error: in/half.png:"]);
    await assertAsLocal(tree);
  },
);

testWith(
  [...REDIS, "openssl"],
  "rediss:// and passwords work, and passwords are never printed",
  async () => {
    using pki = await certificates();
    using tree = pictures(3);
    await using redis = await startRedis((port) => [
      ...["--port", 0, "--tls-port", port, "--tls-auth-clients", "no", "--requirepass", "s3cr@t"],
      ...["--tls-cert-file", pki.path("server.pem"), "--tls-key-file", pki.path("server.key")],
    ]);
    const url = (password: string) => `rediss://:${password}@127.0.0.1:${redis.port}`;
    const permissions = [...QUEUE_PERMISSIONS, `--cert=${pki.path("ca.pem")}`];
    await using worker = await startQueueWorker(url("s3cr%40t"), [], permissions);
    for (
      const [queue, expected, granted = permissions] of [
        [url("s3cr%40t"), /^3 converted/],
        [url("s3cr-wrong"), /Cannot reach Redis at rediss:.*WRONGPASS/],
        [url("s3cr%40t"), /Cannot reach Redis.*certificate/i, QUEUE_PERMISSIONS],
        [`redis://:s3cr@127.0.0.1:${freePort()}`, /Cannot reach Redis.*ECONNREFUSED/],
        ["http://:s3cr@127.0.0.1", /must be a redis:/],
        ...INSTALLED ? [] : [[url("s3cr"), /--allow-env/, ["-RWN"]]],
      ]
    ) {
      const { stdout, stderr } = await cli(["in", "out", "-r", "--queue", queue], {
        cwd: tree.root,
        permissions: granted,
      });
      assert.match(stdout + stderr, expected);
      assert.doesNotMatch(stdout + stderr + worker.output, /s3cr|^\s+at /m);
    }
  },
);

testWith(
  REDIS,
  "no worker, and a path outside a worker's root, each get a clear message",
  async () => {
    await using redis = await startRedis();
    using tree = pictures(1, { "secret/a.png": PICTURES[0] });
    await using alone = submit(tree, redis.url, "--timeout", 1);
    assert.equal((await alone.exited).code, 1);
    assert.match(alone.output, /No worker is listening.*\nerror: No worker came/);
    assert.equal(await redis.ask("llen", "bull:image-to-jpeg:wait"), "0");

    Deno.symlinkSync("../secret/a.png", tree.path("in/link.png"));
    await using _worker = await startQueueWorker(redis.url, ["--root", tree.path("in")]);
    const convert = (output: string) =>
      cli(["in", output, "-r", "--queue", redis.url], {
        cwd: tree.root,
        permissions: QUEUE_PERMISSIONS,
      });
    assert.match((await convert("in/../out")).stderr, /0.jpg": it is outside its --root/);
    assert.match((await convert("in/out")).stderr, /^error: in\/link.png: .*outside its --root\n$/);
    assert.deepEqual([tree.list("out"), tree.list("in/out")], [[], ["0/0.jpg"]]);
  },
);

Deno.test("a worker takes a stored job of version 1, and names what keeps it from others", () => {
  using tree = tempTree({ "a.png": "", "out/.image-to-jpeg-0123456789abcdef.tmp": "" });
  const job = {
    source: tree.path("a.png"),
    output: tree.path("out/a.jpg"),
    overwrite: false,
    options: { quality: 80 },
  };
  const stored = { version: 1, submitter: "id", ...job };
  assert.deepEqual([acceptJob(stored, 1), tree.list("out").length], [job, 1]);
  assert.deepEqual([acceptJob(stored, 3), tree.list("out").length], [job, 0]);
  for (
    const [change, tries, message] of [
      [{}, 4, /3 workers died/],
      [{ version: 2 }, 1, /version 2; upgrade/],
      [{ options: { sparkle: true } }, 1, /option sparkle/],
      [{ source: tree.path("none.png") }, 1, /cannot see ".*none.png"/],
      [{ output: tree.path("none/a.jpg") }, 1, /cannot see ".*none\/"/],
    ]
  ) assert.throws(() => acceptJob({ ...stored, ...change }, tries), message);
});

testWith(REDIS, "a queue's URL is taken as meant, or refused with the cause", async () => {
  await using redis = await startRedis();
  using tree = pictures(1);
  const host = `127.0.0.1:${redis.port}`;
  const cases = [
    [`${redis.url}/99`, 1, /no database 99/],
    [`${redis.url}/jobs`, 2, /database's number/],
    [`redis://:50%off@${host}`, 2, /%25/],
    // This Redis has no TLS, so only a client that ignores the scheme gets through.
    [`REDISS://${host}`, 1, /Cannot reach Redis at rediss:/],
  ];
  for (const [url, code, message] of cases) {
    await using submitter = submit(tree, url, "--timeout", 1);
    assert.equal((await submitter.exited).code, code);
    assert.match(submitter.output, message);
  }
});

testWith(
  REDIS,
  "the submitter gives up on a frozen Redis, and on workers that cannot serve it",
  async () => {
    using tree = pictures(3);
    const assertGivesUp = async (submitter, message: RegExp) => {
      assert.equal((await submitter.exited).code, 1);
      assert.match(submitter.output, message);
    };
    await using redis = await startRedis();
    await using _elsewhere = await startQueueWorker(`${redis.url}/1`);
    await using lonely = submit(tree, redis.url, "--timeout", 1);
    await assertGivesUp(lonely, /only on another.*No worker came/s);
    await using frozen = submit(tree, redis.url, "--timeout", 3);
    await frozen.waitFor(/No worker/);
    redis.freeze();
    await assertGivesUp(frozen, /Redis did not answer/);

    await using blind = await startRedis((
      port,
    ) => ["--port", port, "--rename-command", "CLIENT", ""]);
    await using waiting = submit(tree, blind.url, "--timeout", 1);
    await assertGivesUp(waiting, /No worker came.*CLIENT/);
    await using _worker = await startQueueWorker(blind.url);
    await using served = submit(tree, blind.url);
    assert.equal((await served.exited).code, 0);
  },
);
