// The server against Deno.serve, Hono and cpp-httplib under wrk; and /convert against the folder job.
import { pipe, run } from "../tests/harness/programs.ts";
import { startService } from "../tests/harness/service.ts";
import { daemon, freePort } from "../tests/harness/sites.ts";
import { tempTree } from "../tests/harness/trees.ts";
import { median, milliseconds, photos, printTable, ratio, takeTurns } from "./_measure.ts";
import { measureProcess, OURS } from "./_processes.ts";

using tree = tempTree();
{
  await pipe("g++", [
    "-O2",
    `${import.meta.dirname}/hello_httplib.cpp`,
    "-lcpp-httplib",
    "-pthread",
    "-o",
    tree.path("httplib"),
  ]);
  await using servers = new AsyncDisposableStack();
  const contenders = {};
  for (const kind of ["ours", "ours-100", "bare", "hono", "httplib"]) {
    const port = freePort();
    const [program, ...args] = kind === "httplib"
      ? [tree.path(kind)]
      : [Deno.execPath(), "run", "-A", `${import.meta.dirname}/hello_server.ts`, kind];
    servers.use(await daemon(program, [...args, port], port));
    contenders[kind] = async () =>
      Number(
        /Requests\/sec:\s+([\d.]+)/.exec(
          (await run("wrk", ["-t1", "-c32", "-d1s", `http://127.0.0.1:${port}/`])).stdout,
        )[1],
      );
  }
  const rates = await takeTurns(contenders, 11);
  printTable(
    ["Server", "requests/s", "ours against it"],
    Object.entries(rates).map((
      [kind, rate],
    ) => [kind, median(rate).toFixed(0), ratio(rates.ours, rate)]),
  );
}

const pngs = photos();
const COUNT = 100;
const delays = [];
for (let i = 0; i < COUNT; i++) tree.write(`in/${i}.png`, pngs[i % pngs.length]);
await using service = await startService(["--quiet"]);
/** Times the uploads. `sending` gives curl's flags for a file. */
const timeUploads = (sending: (path: string) => string) => async () => {
  const uploads = Array.from(
    { length: COUNT },
    (_, i) => `-sf -o /dev/null ${sending(`in/${i}.png`)} ${service.url}/convert`,
  );
  const flags = `--parallel --parallel-immediate --parallel-max 4 ${uploads.join(" --next ")}`;
  const probing = setInterval(
    async () => delays.push(await milliseconds(() => service.client.get("/health"))),
    50,
  );
  return await milliseconds(() => pipe("curl", flags, undefined, tree.root))
    .finally(() => clearInterval(probing));
};
// With --data-binary, curl loads every file before it sends the first, and that is timed too.
const times = await takeTurns({
  folder: async () => (await measureProcess([...OURS, "in", "out"], tree.root)).ms,
  "/convert by curl --data-binary": timeUploads((path) => `--data-binary @${path}`),
  "/convert by curl -T": timeUploads((path) => `-X POST -T ${path}`),
}, 5);
printTable(
  ["Job, with four uploads at a time", "images/s", "against the folder job"],
  Object.entries(times).map(([name, ms]) => [
    name,
    (1000 * COUNT / median(ms)).toFixed(1),
    ratio(times.folder, ms),
  ]),
);
console.log(
  `/health meanwhile: median ${median(delays).toFixed(1)} ms, slowest ${
    Math.max(...delays).toFixed(0)
  } ms`,
);
