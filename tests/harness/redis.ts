import { run, startCli } from "./programs.ts";
import { daemon, freePort } from "./sites.ts";

/** A Redis that keeps nothing on disk, so that a restart loses everything. `flags` get its port. */
export async function startRedis(flags = (port: number): unknown[] => ["--port", port]) {
  const port = freePort();
  const url = `redis://127.0.0.1:${port}`;
  const begin = () =>
    daemon("redis-server", [...flags(port), "--bind", "127.0.0.1", "--save", ""], port);
  let server = await begin();
  return {
    port,
    url,
    ask: async (...command: string[]) =>
      (await run("redis-cli", ["-p", port, ...command])).stdout.trim(),
    stop: () => server.kill("SIGKILL"),
    freeze: () => void server.kill("SIGSTOP"),
    restart: async () => void (server = await begin()),
    [Symbol.asyncDispose]: () => server[Symbol.asyncDispose](),
  };
}

export const QUEUE_PERMISSIONS = ["-RWNE"];

/** A `worker` process that is ready for jobs. */
export async function startQueueWorker(
  url: string,
  flags: unknown[] = ["--jobs", 1],
  permissions = QUEUE_PERMISSIONS,
) {
  const worker = startCli(["worker", "--queue", url, ...flags], permissions);
  await worker.waitFor(/Waiting for images/);
  return worker;
}
