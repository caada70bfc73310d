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

const pngs = photos(), COUNT = 100, delays = [];
for (let i = 0; i < COUNT; i++) tree.write(`in/${i}.png`, pngs[i % pngs.length]);
await using service = await startService(["--quiet"]);
// curl shares the cores with the service, and `-T` costs it a fifth of what `--data-binary` does.
const uploads = Array.from(
  { length: COUNT },
  (_, i) => `--next -sf -o /dev/null -X POST -T in/${i}.png ${service.url}/convert`.split(" "),
);
const { folder, served } = await takeTurns({
  folder: async () => (await measureProcess([...OURS, "in", "out"], tree.root)).ms,
  async served() {
    const probing = setInterval(
      async () => delays.push(await milliseconds(() => service.client.get("/health"))),
      50,
    );
    return await milliseconds(() =>
      pipe(
        "curl",
        ["--parallel", "--parallel-immediate", "--parallel-max", 4, ...uploads.flat().slice(1)],
        undefined,
        tree.root,
      )
    )
      .finally(() => clearInterval(probing));
  },
}, 5);
printTable(
  ["Job", "images/s"],
  [["folder", folder], ["/convert, four uploads at a time", served]].map((
    [name, times],
  ) => [name, (1000 * COUNT / median(times)).toFixed(1)]),
);
console.log(`/convert against the folder job: ${ratio(folder, served)}`);
console.log(
  `/health meanwhile: median ${median(delays).toFixed(1)} ms, slowest ${
    Math.max(...delays).toFixed(0)
  } ms`,
);
