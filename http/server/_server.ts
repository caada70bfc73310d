// What the two ways of listening share.
import { pause } from "../../_core/timers.ts";

/** Options for {@linkcode listen}. */
export interface ListenOptions {
  /**
   * 0 takes any free port.
   * @default {0}
   */
  port?: number;
  /**
   * The address to listen on.
   * @default {"127.0.0.1"}
   */
  hostname?: string;
  /** A Unix socket to listen on, instead of a port. */
  socketPath?: string;
  /** A certificate chain and its private key, as PEM text, for HTTPS. */
  tls?: { cert: string; key: string };
  /** Hears what the handler throws; the answer is 500. By default it goes to the console. */
  onError?: (error: unknown) => void;
}

/** A server that is running in the background. Disposing of it stops it. */
export interface Server extends AsyncDisposable {
  /** Where it can be reached, without a final slash. */
  readonly url: string;
  /** Its port; 0 on a Unix socket. */
  readonly port: number;
  /** Refuses new requests, and waits up to `graceSeconds` (30) for those under way, uploads included. */
  stop(graceSeconds?: number): Promise<void>;
}

/** The handle of a server. `shutDown` is called once, with a promise of the end of its grace. */
export function serverHandle(
  port: number,
  options: ListenOptions,
  shutDown: (graceOver: Promise<void>) => Promise<void>,
): Server {
  const { hostname = "127.0.0.1", socketPath, tls } = options;
  const host = socketPath
    ? "localhost"
    : `${hostname.includes(":") ? `[${hostname}]` : hostname}:${port}`;
  let stopped: Promise<void> | undefined;
  const stop = (graceSeconds = 30): Promise<void> => {
    const early = new AbortController();
    return stopped ??= shutDown(pause(graceSeconds, early.signal).catch(() => {})).finally(() =>
      early.abort()
    );
  };
  return {
    url: `${tls ? "https" : "http"}://${host}`,
    port,
    stop,
    [Symbol.asyncDispose]: () => stop(),
  };
}

/** What a thrown error is answered with. */
export function answerToError(
  error: unknown,
  { onError = console.error }: ListenOptions,
): Response {
  onError(error);
  return new Response("Internal Server Error", { status: 500 });
}
