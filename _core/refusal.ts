// What the place that we run in forbids, such as a page's Content Security Policy.

const NAME = "NotAllowedError";
/** How browsers and edge runtimes word a ban on compiling WebAssembly. */
const BANNED = /unsafe-eval|blocked by CSP|disallowed by embedder/;

/** An error whose message names what is forbidden, and the cure. */
export function refusal(message: string, cause?: unknown): Error {
  return Object.assign(new Error(message, { cause }), { name: NAME });
}

/** Whether an error is a `refusal`. */
export function isRefusal(error: unknown): error is Error {
  return Object(error).name === NAME;
}

/** The same error, or a `refusal` if it says that WebAssembly may not be compiled. */
export function explainingPolicy(error: unknown): unknown {
  if (!BANNED.test(Object(error).message)) return error;
  const cure = "In a page, add 'wasm-unsafe-eval' to script-src in its Content Security Policy; " +
    "in a framework's edge runtime, choose its Node runtime";
  return refusal(`WebAssembly may not be compiled here. ${cure}`, error);
}
