// Servers for tests. All of them listen on loopback.
import { Buffer } from "node:buffer";
import { pipe, start, until } from "./programs.ts";
import { tempTree } from "./trees.ts";

type Answer = string | Uint8Array | ((request: Request, info) => Response | Promise<Response>);

/** Serves by path, and notes each request. `"*"` answers the rest; without it, they get a 404. */
export function site(routes: Record<string, Answer>, options = {}) {
  const requests: { path: string; method: string; headers: Headers; at: number }[] = [];
  const stop = new AbortController();
  const server = Deno.serve({
    hostname: "127.0.0.1",
    port: 0,
    onListen() {},
    onError: () => new Response(null, { status: 500 }),
    signal: stop.signal,
    ...options,
  }, (request, info) => {
    const { pathname, search } = new URL(request.url);
    const answer = routes[pathname] ?? routes["*"];
    requests.push({
      path: pathname + search,
      method: request.method,
      headers: new Headers(request.headers),
      at: performance.now(),
    });
    if (answer === undefined) return new Response("missing", { status: 404 });
    if (typeof answer === "function") return answer(request, info);
    return new Response(answer, { headers: { "content-length": `${Buffer.byteLength(answer)}` } });
  });
  const { port } = server.addr;
  return {
    port,
    url: `${"cert" in options ? "https" : "http"}://127.0.0.1:${port}`,
    routes,
    requests,
    [Symbol.asyncDispose]: () => (stop.abort(), server.finished),
  };
}

export function redirect(location: string, status = 302, headers = {}) {
  return () => new Response(null, { status, headers: { location, ...headers } });
}

/** Answers with what it was asked. */
export async function echo(request: Request, info) {
  const { method, url, headers } = request;
  return Response.json({
    method,
    url,
    headers: Object.fromEntries(headers),
    body: await request.text(),
    from: info.remoteAddr,
  });
}

/** A body that starts, and then never goes on. */
export function stalled() {
  return new Response(
    new ReadableStream({ start: (controller) => controller.enqueue(new Uint8Array(10)) }),
  );
}

/** A body that goes on for as long as it is read, up to a gigabyte. */
export function endless() {
  let chunks = 0;
  return new Response(
    new ReadableStream({
      pull: (controller) =>
        ++chunks > 2 ** 14 ? controller.close() : controller.enqueue(new Uint8Array(2 ** 16)),
    }),
  );
}

/** A TCP server that hands each connection to `onConnection`, and closes them all at the end. */
export function rawServer(onConnection: (connection: Deno.Conn) => unknown = () => {}) {
  const listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  const connections: Deno.Conn[] = [];
  (async () => {
    for await (const connection of listener) {
      connections.push(connection);
      Promise.try(onConnection, connection).catch(() => {});
    }
  })();
  return {
    port: listener.addr.port,
    url: `http://127.0.0.1:${listener.addr.port}`,
    connections,
    [Symbol.dispose]: () =>
      [listener, ...connections].forEach((resource) => resource[Symbol.dispose]()),
  };
}

/** A connection for writing requests by hand. */
export async function rawClient(port: number) {
  const connection = await Deno.connect({ hostname: "127.0.0.1", port });
  const state = {
    received: "",
    isClosed: false,
    send: (text: string) => connection.write(new TextEncoder().encode(text)),
    waitFor: (pattern: RegExp) =>
      until(() => pattern.exec(state.received), () => `${pattern} in: ${state.received}`),
    [Symbol.dispose]: () => connection[Symbol.dispose](),
  };
  (async () => {
    const buffer = new Uint8Array(2 ** 16);
    for (let count; (count = await connection.read(buffer).catch(() => null)) !== null;) {
      state.received += new TextDecoder().decode(buffer.subarray(0, count));
    }
    state.isClosed = true;
  })();
  return state;
}

export function freePort() {
  using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  return listener.addr.port;
}

/** Starts a program that listens on `port`, and waits until it does. */
export async function daemon(program: string, args: unknown[], port: number) {
  const process = start(program, args);
  await until(
    () =>
      Deno.connect({ hostname: "127.0.0.1", port }).then(
        (connection) => (connection.close(), true),
        () => false,
      ),
    () => `${program}: ${process.output}`,
  );
  return process;
}

/** An authority, and certificates from it: for 127.0.0.1, for another host, and for a client. */
export async function certificates() {
  const tree = tempTree();
  const text = (name: string) => new TextDecoder().decode(tree.read(name));
  const issue = async (name: string, more: string) => {
    await pipe(
      "openssl",
      `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=${name} -keyout ${name}.key -out ${name}.pem ${more}`,
      undefined,
      tree.root,
    );
    return { cert: text(`${name}.pem`), key: text(`${name}.key`) };
  };
  const leaf = (name: string, names: string) =>
    issue(
      name,
      `-CA ca.pem -CAkey ca.key -addext basicConstraints=CA:FALSE -addext subjectAltName=${names}`,
    );
  const ca = (await issue("ca", "")).cert;
  return {
    ...tree,
    ca,
    server: await leaf("server", "IP:127.0.0.1,DNS:localhost"),
    other: await leaf("other", "DNS:other.test"),
    client: await leaf("client", "DNS:client.test"),
  };
}
