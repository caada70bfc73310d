import { program } from "../../_host/program.ts";
import { files } from "../../_host/mod.ts";
import { imageOptionsOf } from "../../convert/internal.ts";
import {
  IMAGE_OPTIONS,
  type ImageOptions,
  Pool,
  POOL_OPTIONS,
  type PoolOptions,
} from "../../convert/mod.ts";
import { listen, type ListenOptions, type LogEntry, logRequests } from "../../http/mod.ts";
import { type Command, UsageError } from "../_flags/flags.ts";
import { allowGarbageCollection } from "../_process/garbage.ts";
import { requirePermission } from "../_process/permissions.ts";
import { listenForStop } from "../_process/signals.ts";
import { writeLine } from "../_report/terminal.ts";
import { createService } from "./service.ts";

interface ServeFlags extends ImageOptions, PoolOptions {
  port?: number;
  host?: string;
  token?: string;
  cert?: string;
  key?: string;
  maxUpload?: number;
  maxWaiting?: number;
  quiet?: boolean;
}

const DEFAULTS = { port: 8080, host: "127.0.0.1", maxUpload: 100e6, maxWaiting: 32 };
/** A running image ends by its time limit, so this is a bound only for uploads that crawl. */
const GRACE_SECONDS = 120;

function readTls({ cert, key }: ServeFlags): ListenOptions["tls"] {
  if (cert === undefined && key === undefined) return undefined;
  if (!cert || !key) throw new UsageError("--cert and --key go together");
  const textOf = (path: string): string => new TextDecoder().decode(files.read(path));
  return { cert: textOf(cert), key: textOf(key) };
}

function logLine({ client, method, path, status, milliseconds }: LogEntry): void {
  writeLine(
    program.stdout,
    `${new Date().toISOString()} ${client} ${method} ${path} ${status} ${
      milliseconds.toFixed(0)
    }ms`,
  );
}

async function run(flags: ServeFlags, surplus: string[]): Promise<number> {
  const { port, host, token, maxUpload, maxWaiting, quiet } = { ...DEFAULTS, ...flags };
  if (surplus.length > 0) {
    throw new UsageError("serve takes only flags; for a folder of that name, write ./serve");
  }
  // An unset shell variable must not leave the service open.
  if (token !== undefined && !/^[!-~]+$/.test(token)) {
    throw new UsageError("--token must be visible ASCII characters, at least one");
  }
  requirePermission(
    { name: "net", host: `${host.includes(":") ? `[${host}]` : host}:${port}` },
    `listen on ${host}`,
  );

  await allowGarbageCollection();
  await using pool = new Pool({
    ...flags,
    onNotice: (message) => writeLine(program.stderr, message),
  });
  using stop = listenForStop();
  const service = createService(pool, {
    defaults: imageOptionsOf(flags),
    token,
    maxUpload,
    maxWaiting,
  });
  const onError = (error: unknown): void => writeLine(program.stderr, `error: ${error}`);
  const server = await listen(quiet ? service : logRequests(service, logLine), {
    port,
    hostname: host,
    tls: readTls(flags),
    onError,
  })
    .catch((error) =>
      Promise.reject(new UsageError(`Cannot listen on ${host}, port ${port}: ${error.message}`))
    );
  writeLine(program.stdout, `Listening on ${server.url}/`);
  await stop.requested;
  await server.stop(GRACE_SECONDS);
  return 0;
}

/** Serves conversion over HTTP. */
export const command: Command<ServeFlags> = {
  usage: `Converts images over HTTP, and serves a web page for doing so.

Usage: image-to-jpeg serve [flags]

POST /convert takes an image, raw or as a multipart upload, with the picture flags as its query.`,
  examples: `  image-to-jpeg serve --port 8080
  curl --data-binary @a.heic "http://127.0.0.1:8080/convert?quality=80&max-width=1600" -o a.jpg`,
  flags: {
    Service: {
      port: {
        type: "integer",
        range: [0, 65535],
        default: DEFAULTS.port,
        help: "The port. 0 chooses a free one",
      },
      host: {
        type: "text",
        default: DEFAULTS.host,
        help: "The address to listen on. 0.0.0.0 means all addresses",
      },
      token: { type: "text", help: "Require this Bearer token for /convert" },
      cert: { type: "text", placeholder: "FILE", help: "A PEM certificate chain, for HTTPS" },
      key: { type: "text", placeholder: "FILE", help: "The certificate's private key" },
      maxUpload: { type: "size", default: DEFAULTS.maxUpload, help: "Refuse larger uploads" },
      maxWaiting: {
        type: "integer",
        range: [0, Infinity],
        default: DEFAULTS.maxWaiting,
        help: "How many requests may upload or wait, besides those being converted",
      },
      quiet: { type: "boolean", help: "Print no access log" },
    },
    "Picture (defaults for requests)": IMAGE_OPTIONS,
    Work: POOL_OPTIONS,
  },
  run,
};
