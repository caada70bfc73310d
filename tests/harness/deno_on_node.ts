// As much of Deno as the tests of sockets use, so that they run on Node too. esbuild puts these in
// place of the tests' globals. The package under test is not in that bundle, and sees none of them.
import { spawn } from "node:child_process";
import { on, once } from "node:events";
import * as fs from "node:fs";
import * as http from "node:http";
import * as https from "node:https";
import * as net from "node:net";
import { tmpdir } from "node:os";
import process from "node:process";
import { Readable, Writable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { test } from "node:test";
import { inspect } from "node:util";

/** Deno knows a server's port at once, which Node does only for a handle that is bound already. */
function bind(server, hostname: string) {
  server.listen(net._createServerHandle(hostname, 0, net.isIP(hostname)));
  return { port: server.address().port };
}

function connectionOf(socket: net.Socket) {
  const chunks = socket[Symbol.asyncIterator]();
  const close = () => void socket.destroy();
  socket.on("error", () => {});
  return {
    async read(into: Uint8Array) {
      const { value, done } = await chunks.next();
      if (done) return null;
      if (value.length > into.length) socket.unshift(value.subarray(into.length));
      return value.copy(into);
    },
    write: (data) => new Promise((resolve) => socket.write(data, () => resolve(data.length))),
    close,
    [Symbol.dispose]: close,
  };
}

function serve({ hostname, path, signal, cert, key }, handler) {
  async function answer(incoming, outgoing) {
    const { method, url, headers, socket } = incoming;
    const origin = `${cert ? "https" : "http"}://${headers.host}`;
    const gone = new AbortController();
    outgoing.on("close", () => gone.abort());
    const request = new Request(url[0] === "/" ? origin + url : url, {
      method,
      headers,
      body: /GET|HEAD/.test(method) ? null : Readable.toWeb(incoming),
      duplex: "half",
      signal: gone.signal,
    });
    const remoteAddr = { hostname: socket.remoteAddress, port: socket.remotePort };
    const response = await handler(request, { remoteAddr });
    outgoing.writeHead(response.status, [...response.headers].flat());
    await pipeline(response.body ? Readable.fromWeb(response.body) : [], outgoing);
  }
  const server = (cert ? https : http).createServer({ cert, key }, (incoming, outgoing) => {
    answer(incoming, outgoing).catch(() => outgoing.destroy());
  });
  const addr = path ? server.listen(path) : bind(server, hostname);
  const finished = once(server, "close");
  const stop = () => (server.close().closeAllConnections(), finished);
  signal?.addEventListener("abort", stop);
  return { addr, finished, [Symbol.asyncDispose]: stop };
}

function listen({ hostname }) {
  const server = net.createServer();
  const arrivals = on(server, "connection");
  return {
    addr: bind(server, hostname),
    async *[Symbol.asyncIterator]() {
      for await (const [socket] of arrivals) yield connectionOf(socket);
    },
    [Symbol.dispose]: () => void server.close(),
  };
}

function Command(program: string, { args, cwd, env, stdin }) {
  this.spawn = () => {
    const stdio = [stdin === "piped" ? "pipe" : "ignore", "pipe", "pipe"];
    const child = spawn(program, args, { cwd, env: { ...process.env, ...env }, stdio });
    const status = once(child, "exit").then(([code, signal]) => ({ code, signal }));
    return {
      pid: child.pid,
      status,
      kill: (signal) => child.kill(signal),
      stdin: child.stdin && Writable.toWeb(child.stdin),
      get stdout() {
        return Readable.toWeb(child.stdout);
      },
      get stderr() {
        return Readable.toWeb(child.stderr);
      },
      async output() {
        const [stdout, stderr] = await Promise.all([child.stdout, child.stderr].map(buffer));
        return { ...await status, stdout: new Uint8Array(stdout), stderr: new Uint8Array(stderr) };
      },
    };
  };
}

export const Deno = {
  test(first, second) {
    const { name, fn, ignore } = second ? { name: first, fn: second } : first;
    test(name, { skip: ignore, timeout: 90_000 }, (t) => fn({ step: t.test.bind(t) }));
  },
  build: { os: process.platform },
  env: { get: (name: string) => process.env[name] },
  execPath: () => process.env.DENO,
  inspect: (value) => inspect(value, { depth: 9 }),
  Command,
  serve,
  listen,
  async connect({ hostname, port }) {
    const socket = net.connect(port, hostname);
    await once(socket, "connect");
    return connectionOf(socket);
  },
  chmodSync: fs.chmodSync,
  makeTempDirSync: ({ prefix }) => fs.mkdtempSync(`${tmpdir()}/${prefix}`),
  mkdirSync: fs.mkdirSync,
  readFileSync: (path: string) => new Uint8Array(fs.readFileSync(path)),
  realPathSync: fs.realpathSync,
  removeSync: fs.rmSync,
  symlinkSync: fs.symlinkSync,
  writeFileSync: fs.writeFileSync,
};

// What Node 20 lacks.

async function fromAsync(items) {
  const all = [];
  for await (const item of items) all.push(item);
  return all;
}

function withResolvers() {
  const settlers = {};
  const promise = new Promise((resolve, reject) => Object.assign(settlers, { resolve, reject }));
  return { promise, ...settlers };
}

export function DisposableStack() {
  const resources = [];
  this.use = (resource) => (resources.unshift(resource), resource);
  this[Symbol.dispose] = () => resources.forEach((resource) => resource[Symbol.dispose]());
}

const attempt = async (run, ...args) => await run(...args);

export { attempt as "Promise.try", fromAsync as "Array.fromAsync" };
export { withResolvers as "Promise.withResolvers" };
