import { ROOT } from "./programs.ts";

/** The repository's files on loopback, as plain text, the way a code host serves them. */
export function serveRepository() {
  const server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    (request) =>
      Deno.readFile(ROOT + new URL(request.url).pathname).then(
        (bytes) => new Response(bytes, { headers: { "content-type": "text/plain" } }),
        () => new Response(null, { status: 404 }),
      ),
  );
  return {
    url: `http://127.0.0.1:${server.addr.port}`,
    [Symbol.asyncDispose]: () => server.shutdown(),
  };
}
