import { toHex } from "../../_core/shims.ts";
import { compress, type Router } from "../../http/mod.ts";
import { SITE_FILES, type SiteFile } from "../../web/mod.ts";

const PAGE_POLICY =
  "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob:; " +
  "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";
/** A worker has a policy of its own, which lets it compile WebAssembly. */
const WORKER_POLICY =
  "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; connect-src 'self'";

async function answerWith(
  name: string,
  { type, read }: SiteFile,
  request: Request,
): Promise<Response> {
  const bytes = await read();
  // Each of the page's workers asks for the same script.
  const etag = `"${toHex(new Uint8Array(await crypto.subtle.digest("SHA-1", bytes)))}"`;
  const headers = {
    "content-type": type,
    "content-security-policy": name === "worker.js" ? WORKER_POLICY : PAGE_POLICY,
    "cache-control": "no-cache",
    etag,
  };
  const isKnown = request.headers.get("if-none-match")?.includes(etag);
  return isKnown ? new Response(null, { status: 304, headers }) : new Response(bytes, { headers });
}

/** Adds the routes of the page. */
export function addPage(router: Router): Router {
  for (const [name, file] of SITE_FILES) {
    const answer = compress((request) => answerWith(name, file, request));
    router.get(name === "index.html" ? "/" : `/${name}`, (request) => answer(request));
  }
  return router;
}
