import type { Router } from "../../http/mod.ts";
import { SITE_FILES, type SiteFile } from "../../web/mod.ts";

const PAGE_POLICY =
  "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob:; " +
  "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";
/** A worker has a policy of its own, which lets it compile WebAssembly. */
const WORKER_POLICY =
  "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; connect-src 'self'";

async function answerWith(name: string, { type, read }: SiteFile): Promise<Response> {
  const headers = {
    "content-type": type,
    "content-security-policy": name === "worker.js" ? WORKER_POLICY : PAGE_POLICY,
    "cache-control": "no-cache",
  };
  return new Response(await read(), { headers });
}

/** Adds the routes of the page. */
export function addPage(router: Router): Router {
  for (const [name, file] of SITE_FILES) {
    router.get(name === "index.html" ? "/" : `/${name}`, () => answerWith(name, file));
  }
  return router;
}
