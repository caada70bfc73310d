// Multipart bodies (RFC 2046 section 5.1.1). Headers are read as bytes, because file names come in
// any encoding, and with their backslashes unescaped.
import { HttpError } from "./error.ts";

/** One part: its header's lines, and its content. */
export interface BodyPart {
  header: string;
  data: Uint8Array;
}

type Chunks = AsyncIterableIterator<Uint8Array> | IterableIterator<Uint8Array>;

const LONGEST_HEADER = 8192;
const encoder = new TextEncoder();
const CRLF = encoder.encode("\r\n");
const BLANK_LINE = encoder.encode("\r\n\r\n");
const CLOSE = "--";
/** A quote ends a value if no backslash comes before it, or if the parameter can end there. */
const PARAMETER = /;\s*([\w*-]+)\s*=\s*(?:"((?:\\\\|\\"(?!\s*$|;\s*[\w*-]+=)|[^"])*)"|([^;]*))/g;

/** The parameters of a Content-Type or Content-Disposition field, by lower-case name. */
export function parametersOf(field: string): Map<string, string> {
  const parameters = new Map<string, string>();
  for (const [, name, quoted, token] of field.matchAll(PARAMETER)) {
    // Other backslashes belong to a Windows path.
    parameters.set(name.toLowerCase(), quoted?.replace(/\\(["\\])/g, "$1") ?? token.trim());
  }
  return parameters;
}

/** UTF-8 if the bytes are that, and otherwise what old clients send. */
export function decodeText(bytes: Uint8Array): string {
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

function indexOf(bytes: Uint8Array, pattern: Uint8Array, from: number): number {
  for (let at = bytes.indexOf(pattern[0], from); at >= 0; at = bytes.indexOf(pattern[0], at + 1)) {
    let matched = 1;
    while (matched < pattern.length && bytes[at + matched] === pattern[matched]) matched++;
    if (matched === pattern.length) return at;
  }
  return -1;
}

/** Looks ahead in a sequence of chunks. */
class Scanner {
  readonly #source: Chunks;
  /** The first delimiter may lack the line break that the others start with. */
  #buffer = CRLF.slice();
  #start = 0;
  #end = CRLF.length;

  constructor(source: Chunks) {
    this.#source = source;
  }

  /** The next `count` bytes, which stay unread. */
  async peek(count: number): Promise<Uint8Array> {
    while (this.#end - this.#start < count) await this.#fill();
    return this.#buffer.subarray(this.#start, this.#start + count);
  }

  /** The bytes before the next `pattern`, which is read too. More than `limit` are an error. */
  async readUntil(pattern: Uint8Array, limit = Infinity): Promise<Uint8Array> {
    let searched = 0;
    while (true) {
      const unread = this.#buffer.subarray(this.#start, this.#end);
      const found = indexOf(unread, pattern, searched);
      searched = found >= 0 ? found : Math.max(0, unread.length - pattern.length);
      if (searched > limit) {
        const reason = `a part's header is larger than the limit of ${limit} bytes`;
        throw new HttpError("too_large", reason, { status: 413 });
      }
      if (found >= 0) {
        this.#start += found + pattern.length;
        return unread.slice(0, found);
      }
      await this.#fill();
    }
  }

  async #fill(): Promise<void> {
    const { done, value } = await this.#source.next();
    if (done) throw new SyntaxError("The body ends before its last boundary");
    if (this.#end + value.length > this.#buffer.length) {
      const unread = this.#buffer.subarray(this.#start, this.#end);
      this.#buffer = new Uint8Array(2 * (unread.length + value.length));
      this.#buffer.set(unread);
      this.#start = 0;
      this.#end = unread.length;
    }
    this.#buffer.set(value, this.#end);
    this.#end += value.length;
  }
}

/** Yields each part of a body once it is whole. Throws a `SyntaxError` if the body is malformed. */
export async function* parseMultipart(
  chunks: Chunks,
  contentType: string,
): AsyncGenerator<BodyPart> {
  const boundary = parametersOf(contentType).get("boundary");
  if (!boundary) throw new SyntaxError("The Content-Type names no boundary");
  const delimiter = encoder.encode(`\r\n--${boundary}`);
  const scanner = new Scanner(chunks);
  try {
    await scanner.readUntil(delimiter);
    while (String.fromCharCode(...await scanner.peek(CLOSE.length)) !== CLOSE) {
      const header = decodeText(await scanner.readUntil(BLANK_LINE, LONGEST_HEADER));
      if (!/^[ \t]*(\r\n|$)/.test(header)) throw new SyntaxError("Text after a boundary");
      yield { header, data: await scanner.readUntil(delimiter) };
    }
    // The epilogue means nothing, but the connection can be used again only once it is read.
    for await (const _ of chunks);
  } finally {
    await chunks.return?.();
  }
}
