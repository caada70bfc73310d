// A bounded soak of `serve` on loopback. BENCH_BEFORE names an earlier command to compare with.
import assert from "node:assert/strict";
import { request } from "node:http";
import { sleep, start, until } from "../tests/harness/programs.ts";
import { INPUTS } from "./_jobs.ts";
import { IS_SHORT, median, printTable } from "./_measure.ts";
import { OURS } from "./_processes.ts";

const SECONDS = IS_SHORT ? 1 : 2;
const ROUNDS = IS_SHORT ? 2 : 20;
const TURNS = 7;
const SMALL = await INPUTS.jpeg[2](0);
const LARGE = await INPUTS.phone[2](0);

async function serve([program, ...args]: string[], flags: unknown[] = []) {
  const own = args.map((arg) => arg === "-RW" ? "-RN" : arg);
  const process = start(program, [...own, "serve", "--port", 0, ...flags]);
  const [, url] = await process.waitFor(/Listening on (\S+)/);
  const megabytes = () =>
    Math.round(
      /VmRSS:\s+(\d+)/.exec(Deno.readTextFileSync(`/proc/${process.pid}/status`))[1] * 1.024e-3,
    );
  return { process, url, megabytes, [Symbol.asyncDispose]: process[Symbol.asyncDispose] };
}

/** The status that a client gets, or "left". */
function post(url: string, body: Uint8Array, manner: "stays" | "leaves" | "trickles") {
  return new Promise((resolve) => {
    const headers = { "content-length": body.length };
    const query = manner === "leaves" ? "max-width=4000&effort=best" : "max-width=1600";
    const outgoing = request(`${url}convert?${query}`, { method: "POST", headers });
    const timer = manner === "trickles" ? setInterval(() => outgoing.write("x"), 200) : undefined;
    const end = (outcome) => (clearInterval(timer), resolve(outcome));
    outgoing.on("response", (answer) => answer.resume().on("end", () => end(answer.statusCode)));
    outgoing.on("error", ({ code }) => end(code));
    if (manner === "trickles") return;
    outgoing.end(body);
    if (manner === "leaves") setTimeout(() => (end("left"), outgoing.destroy()), 300);
  });
}

/** Images a second, with four clients. */
async function throughput({ url }, body: Uint8Array) {
  const begin = performance.now();
  let count = 0;
  await Promise.all([1, 2, 3, 4].map(async () => {
    for (; performance.now() - begin < 1000 * SECONDS; count++) {
      assert.equal(await post(url, body, "stays"), 200);
    }
  }));
  return 1000 * count / (performance.now() - begin);
}

const before = Deno.env.get("BENCH_BEFORE")?.split(" ");
{
  await using ours = await serve(OURS);
  await using other = before && await serve(before);
  const rows = [];
  for (const [name, body] of [["small", SMALL], ["large", LARGE]]) {
    const turns = [];
    for (let i = 0; i < TURNS; i++) {
      const first = other && i % 2 === 0 && await throughput(other, body);
      turns.push([await throughput(ours, body), first || other && await throughput(other, body)]);
    }
    const speed = other ? median(turns.map(([a, b]) => a / b)).toFixed(2) : "";
    rows.push([name, body.length, median(turns.map(([a]) => a)).toFixed(1), speed]);
  }
  printTable(["Upload", "Bytes", "Images a second", "Against before"], rows);
}

await using service = await serve(OURS, ["--read-timeout", 2]);
const CLIENTS = [
  [SMALL, "stays", 10, 200],
  [LARGE, "stays", 6, 200],
  [LARGE, "leaves", 6, "left"],
  [LARGE, "trickles", 4, 408],
];
const megabytes = [];
for (let round = 0; round < ROUNDS; round++) {
  await Promise.all(CLIENTS.flatMap(([body, manner, count, expected]) =>
    Array.from(
      { length: count },
      async () => assert.equal(await post(service.url, body, manner), expected),
    )
  ));
  megabytes.push(service.megabytes());
}
const logged = (status: number) => service.process.output.split(` ${status} `).length - 1;
const ended = performance.now();
console.log("Logged:", ...[200, 408, 499].map((status) => `${logged(status)} x ${status}`));
console.log("MB after each round:", ...megabytes);

const leaving = Array.from({ length: 12 }, () => post(service.url, LARGE, "leaves"));
const expected = logged(499) + leaving.length;
await Promise.all(leaving);
const left = performance.now();
await until(() => logged(499) === expected);
console.log(`Twelve clients left, and were logged in ${Math.round(performance.now() - left)} ms`);
await post(service.url, LARGE, "stays");
await sleep(ended + 30_000 - performance.now());
console.log("MB after 30 s of idling:", service.megabytes());
