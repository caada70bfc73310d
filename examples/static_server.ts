// Serves a folder, with compression, caching, ranges and a log.
//   deno run -RN examples/static_server.ts [folder] [port]
import { compress, listen, logRequests, Router, StaticFiles } from "../http/mod.ts";

const [folder = ".", port = "8000"] = Deno.args;
const router = new Router()
  .beforeRouting(new StaticFiles().mount("/", folder).serve)
  .errorPage(({ status, headers }) => new Response(`Error ${status}\n`, { status, headers }));

const handler = logRequests(
  compress(router.fetch),
  ({ method, path, status }) => console.log(method, path, status),
);
const { url } = await listen(handler, { port: Number(port) });
console.log(`Serving ${folder} at ${url}`);
