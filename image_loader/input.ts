// Takes a picture's file in whatever form a program has it.
import { concatBytes } from "../_core/bytes.ts";
import { ImageError } from "./error.ts";

/** An image file: its bytes, a `Blob` or `File`, a `Response`, or a stream of bytes. */
export type ImageInput =
  | ArrayBufferView
  | ArrayBufferLike
  | Blob
  | Response
  | ReadableStream<Uint8Array>
  | AsyncIterable<Uint8Array>;

/** A file and a copy of it must fit in WebAssembly's 4 GiB. */
export const LARGEST_FILE = 2 ** 31 - 1;

/** Throws if a file of this size cannot be loaded. */
export function checkFileSize(size: number): void {
  if (size > LARGEST_FILE) {
    throw new ImageError("too_large", "image", "the file is over the limit of 2 GiB");
  }
}

function notAFile(reason: string, cause?: unknown): ImageError {
  return new ImageError("not_an_image", "image", reason, { cause });
}

/** Safari's streams cannot be iterated. */
async function* chunksOf(stream: ReadableStream<Uint8Array>): AsyncGenerator<Uint8Array> {
  const reader = stream.getReader();
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  } finally {
    reader.cancel().catch(() => {});
  }
}

async function collect(chunks: AsyncIterable<Uint8Array>): Promise<Uint8Array> {
  const parts: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    if (!ArrayBuffer.isView(chunk)) throw notAFile("its stream does not give bytes");
    size += chunk.byteLength;
    checkFileSize(size);
    parts.push(new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.byteLength));
  }
  return concatBytes(parts);
}

async function readResponse({ ok, status, headers, body }: Response): Promise<Uint8Array> {
  try {
    if (!ok) throw notAFile(`the server answered ${status}`);
    checkFileSize(Number(headers.get("content-length")));
  } catch (error) {
    await body?.cancel();
    throw error;
  }
  return body ? await collect(chunksOf(body)) : new Uint8Array();
}

/** Kinds are told by their names and members, as a value may come from another frame or a test's sandbox. */
async function readObject(input: object): Promise<Uint8Array> {
  if (/ArrayBuffer\]$/.test(Object.prototype.toString.call(input))) {
    return new Uint8Array(input as ArrayBuffer);
  }
  if ("ok" in input && "body" in input) return await readResponse(input as Response);
  if ("size" in input && "arrayBuffer" in input) {
    checkFileSize((input as Blob).size);
    return new Uint8Array(await (input as Blob).arrayBuffer());
  }
  if ("getReader" in input) return await collect(chunksOf(input as ReadableStream));
  if (Symbol.asyncIterator in input) return await collect(input as AsyncIterable<Uint8Array>);
  throw notAFile("give its bytes, a Blob, a Response or a stream; for pixels, use encodeJpeg");
}

/** An input's bytes, as a plain `Uint8Array`. */
export async function readInput(input: ImageInput): Promise<Uint8Array> {
  if (ArrayBuffer.isView(input)) {
    return new Uint8Array(input.buffer, input.byteOffset, input.byteLength);
  }
  if (typeof input === "string" || input instanceof URL) {
    throw notAFile("a path or a URL is not an image; read the file first, and give its bytes");
  }
  try {
    return await readObject(Object(input));
  } catch (cause) {
    throw cause instanceof ImageError ? cause : unreadable(cause);
  }
}

/** The error for an input whose reading failed. */
export function unreadable(cause: unknown): ImageError {
  const reason = `it could not be read (${Object(cause).message ?? cause})`;
  return new ImageError("damaged", "image", reason, { cause });
}

/** Whether parts of an input can be read without the rest. */
export function isBlob(input: ImageInput): input is Blob {
  const { size, slice, arrayBuffer } = Object(input);
  return Number.isInteger(size) && typeof slice === "function" && typeof arrayBuffer === "function";
}

/** The name of an input that is a `File`. */
export function nameOf(input: ImageInput): string | undefined {
  const { name } = Object(input);
  return typeof name === "string" ? name : undefined;
}

/** A warning for each option that is not among those `known`, which is most likely misspelt. */
export function unknownOptions(options: object, known: string[]): string[] {
  const plain = (name: string): string => name.toLowerCase().replace(/[^a-z]/g, "");
  return Object.keys(options).filter((name) => !known.includes(name)).map((name) => {
    const meant = known.find((other) => plain(other) === plain(name));
    return `the unknown option ${JSON.stringify(name)} was ignored${
      meant ? `; it is spelt ${meant}` : ""
    }`;
  });
}
