import { HttpClient } from "../../http/mod.ts";
import { startCli } from "./programs.ts";

/** `serve` on a free port, with a client for it. */
export async function startService(flags: unknown[] = [], clientOptions = {}, begin = startCli) {
  const process = begin(["serve", "--port", 0, ...flags], ["-RN"]);
  const [, url, port] = await process.waitFor(/Listening on (\S+:(\d+))\//);
  const client = new HttpClient({ baseUrl: url, ...clientOptions });
  return {
    process,
    url,
    port: Number(port),
    client,
    [Symbol.asyncDispose]: () => (client[Symbol.dispose](), process[Symbol.asyncDispose]()),
  };
}
