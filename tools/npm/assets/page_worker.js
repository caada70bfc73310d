// The pool's worker, for a page that a bundler has built. Bundlers have no common way to make one, so
// the worker is one prebuilt script, and `worker_homes.js` finds where this bundler has put it.
import { WORKER_NAME } from "./worker_name.js";
import { fetchPacked } from "./fetch_packed.js";
import { homes } from "./worker_homes.js";

/** @typedef {import("./worker_homes.js").Home} Home */

const NO_WORKER =
  "A worker cannot start: its script was not found, or the page's Content Security " +
  "Policy forbids it. Serve all of the build's files from the page's origin, and allow 'self' in " +
  "worker-src; for an app in one file, allow blob: in worker-src and script-src. Or call convert, " +
  "which needs no worker";

/**
 * Gives a worker once it has said that it runs, or nothing if it does not.
 * @type {(url: string) => Promise<Worker | undefined>}
 */
function launch(url) {
  return new Promise((resolve) => {
    const worker = new Worker(url, { type: "module", name: WORKER_NAME });
    worker.onmessage = () => resolve(worker);
    worker.onerror = (event) => {
      event.preventDefault();
      worker.terminate();
      resolve(undefined);
    };
  });
}

/** @type {() => Promise<{ worker: Worker, home: Home }>} */
async function launchAnywhere() {
  for await (const home of homes()) {
    const worker = await launch(home.worker).catch(() => undefined);
    if (worker) return { worker, home };
  }
  throw Object.assign(new Error(NO_WORKER), { name: "NotAllowedError" });
}

/**
 * The worker cannot import the app's chunks, so it asks for a library.
 * @type {(name: string, home: Home, port: MessagePort) => Promise<void>}
 */
async function sendLibrary(name, home, port) {
  try {
    const [url, packed] = await Promise.all([home.scriptOf(name), fetchPacked(name)]);
    port.postMessage({ url, packed });
  } catch (error) {
    port.postMessage(String(error));
  }
}

/** As much of a worker as the pool uses. Messages wait until the real one runs. */
export function startWorker() {
  const face = {
    /** @type {(event: MessageEvent) => void} */
    onmessage() {},
    /** @type {(event: Pick<ErrorEvent, "error" | "preventDefault">) => void} */
    onerror() {},
    /** @type {(message: unknown, transfer: Transferable[]) => void} */
    postMessage: (message, transfer) =>
      withWorker((worker) => worker.postMessage(message, transfer)),
    terminate: () => withWorker((worker) => worker.terminate()),
  };
  const running = launchAnywhere().then(({ worker, home }) => {
    worker.onerror = (event) => face.onerror(event);
    worker.onmessage = (event) => {
      const name = event.data?.library;
      if (name) sendLibrary(name, home, event.ports[0]);
      else face.onmessage(event);
    };
    return worker;
  });
  running.catch(fail);

  /** @type {(error: unknown) => void} */
  function fail(error) {
    face.onerror({ error, preventDefault() {} });
  }
  /** @type {(use: (worker: Worker) => void) => void} */
  function withWorker(use) {
    running.then(use, () => {}).catch(fail);
  }
  return face;
}
