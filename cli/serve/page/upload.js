/**
 * @typedef {{ jpeg: Blob, size: string, notes: string | null }} Converted
 * @typedef {{ query: URLSearchParams, token: string, signal: AbortSignal, onProgress(share: number): void }} Upload
 */

const MOST_TRIES = 30;

/**
 * One request. Unlike `fetch`, XMLHttpRequest tells how an upload is getting on.
 * @type {(file: File, upload: Upload) => Promise<XMLHttpRequest>}
 */
function send(file, { query, token, signal, onProgress }) {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const request = new XMLHttpRequest();
    request.open("POST", `convert?${query}&${new URLSearchParams({ name: file.name })}`);
    request.responseType = "blob";
    if (token) request.setRequestHeader("authorization", `Bearer ${token}`);
    request.upload.onprogress = ({ loaded, total }) => onProgress(loaded / total);
    request.onload = () => resolve(request);
    request.onerror = () =>
      reject(
        new Error("The file could not be sent. It may be too large, or the service may be down."),
      );
    request.onabort = request.onerror;
    signal.onabort = () => request.abort();
    request.send(file);
  });
}

/**
 * Converts a file, waiting while the service is busy. A refusal is thrown with its `code`.
 * @type {(file: File, upload: Upload) => Promise<Converted>}
 */
export async function convert(file, upload) {
  for (let tries = 1;; tries++) {
    const request = await send(file, upload);
    const { status, response } = request;
    if (status === 200) {
      return {
        jpeg: response,
        size: request.getResponseHeader("x-image-size"),
        notes: request.getResponseHeader("x-image-notes"),
      };
    }
    if (status !== 503 || tries === MOST_TRIES) {
      const { code, message } = await new Response(response).json().catch(() => ({}));
      throw Object.assign(new Error(message ?? `The service answered ${status}.`), { code });
    }
    await new Promise((resolve) => setTimeout(resolve, 1000));
  }
}
