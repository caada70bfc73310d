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
import { listenHttp1, type ListenOptions } from "../../http/mod.ts";
import { type Command, UsageError } from "../_flags/flags.ts";
import { allowGarbageCollection } from "../_process/garbage.ts";
import { requirePermission } from "../_process/permissions.ts";
import { listenForStop } from "../_process/signals.ts";
import { writeLine } from "../_report/terminal.ts";
import { Converter } from "./converter.ts";
import { originOf } from "./cors.ts";
import { jsonLine, type Served, textLine } from "./observe.ts";
import { createService } from "./service.ts";
import { TOKEN_VARIABLE, tokenOf } from "./token.ts";
import { LARGEST_UPLOAD } from "./upload_store.ts";

interface ServeFlags extends ImageOptions, PoolOptions {
  port?: number;
  host?: string;
  token?: string;
  tokenFile?: string;
  cors?: string[];
  cert?: string;
  key?: string;
  maxUpload?: number;
  maxWaiting?: number;
  minRate?: number;
  readTimeout?: number;
  quiet?: boolean;
  json?: boolean;
}

const DEFAULTS = {
  port: 8080,
  host: "127.0.0.1",
  maxUpload: 100e6,
  maxWaiting: 32,
  minRate: 5000,
  readTimeout: 30,
};
/** A running image ends by its time limit, so this is a bound only for uploads that crawl. */
const GRACE_SECONDS = 120;

function readTls({ cert, key }: ServeFlags): ListenOptions["tls"] {
  if (cert === undefined && key === undefined) return undefined;
  if (!cert || !key) throw new UsageError("--cert and --key go together");
  const textOf = (path: string): string => new TextDecoder().decode(files.read(path));
  return { cert: textOf(cert), key: textOf(key) };
}

async function run(flags: ServeFlags, surplus: string[]): Promise<number> {
  const { port, host, maxUpload, maxWaiting, minRate, readTimeout } = { ...DEFAULTS, ...flags };
  if (surplus.length > 0) {
    throw new UsageError("serve takes only flags; for a folder of that name, write ./serve");
  }
  const origins = (flags.cors ?? []).map(originOf);
  requirePermission(
    { name: "net", host: `${host.includes(":") ? `[${host}]` : host}:${port}` },
    `listen on ${host}`,
  );
  const tls = readTls(flags);
  const token = tokenOf(flags);
  const print = (line: string): void => writeLine(program.stdout, line);

  await allowGarbageCollection();
  await using pool = new Pool({
    ...flags,
    onNotice: (message) => writeLine(program.stderr, message),
  });
  using stop = listenForStop();
  const defaults = imageOptionsOf(flags);
  const limits = { maxBytes: Math.min(maxUpload, LARGEST_UPLOAD), minRate, readTimeout };
  using converter = new Converter(pool, { defaults, limits, maxWaiting });
  const onServed = (served: Served): void => {
    if (!flags.quiet) print(flags.json ? jsonLine(served) : textLine(served));
  };
  const service = createService(converter, { defaults, token, origins, onServed });
  const onError = (error: unknown): void => writeLine(program.stderr, `error: ${error}`);
  // `Deno.serve` does not notice a client that leaves after its upload.
  const server = await listenHttp1(service, { port, hostname: host, tls, readTimeout, onError })
    .catch((error) =>
      Promise.reject(new UsageError(`Cannot listen on ${host}, port ${port}: ${error.message}`))
    );
  const url = `${server.url}/`;
  print(flags.json ? JSON.stringify({ type: "listening", url }) : `Listening on ${url}`);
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
      token: {
        type: "text",
        help: `Require this Bearer token for /convert and /metrics. Or set ${TOKEN_VARIABLE}`,
      },
      tokenFile: { type: "text", placeholder: "FILE", help: "Read the token from this file" },
      cors: {
        type: "list",
        placeholder: "ORIGIN",
        help: "Let pages of this origin call the service. * means all",
      },
      cert: { type: "text", placeholder: "FILE", help: "A PEM certificate chain, for HTTPS" },
      key: { type: "text", placeholder: "FILE", help: "The certificate's private key" },
      maxUpload: { type: "size", default: DEFAULTS.maxUpload, help: "Refuse larger uploads" },
      maxWaiting: {
        type: "integer",
        range: [0, Infinity],
        default: DEFAULTS.maxWaiting,
        help: "How many requests may upload or wait, besides those being converted",
      },
      minRate: {
        type: "size",
        default: DEFAULTS.minRate,
        help: "Give up an upload that sends fewer bytes a second",
      },
      readTimeout: {
        type: "number",
        range: [0.1, Infinity],
        default: DEFAULTS.readTimeout,
        placeholder: "SECONDS",
        help: "How long an upload may stall, or fall behind --min-rate",
      },
      quiet: { type: "boolean", help: "Print no access log" },
      json: { type: "boolean", help: "Print the log as JSON lines" },
    },
    "Picture (defaults for requests)": IMAGE_OPTIONS,
    Work: POOL_OPTIONS,
  },
  run,
};
