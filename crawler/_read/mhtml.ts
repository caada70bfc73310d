// Reads a page that a browser saved as one file (RFC 2557).
import { fromBase64 } from "../../_core/shims.ts";
import { CrawlError } from "../error.ts";

/** One of the files in an archive. */
export interface Part {
  location?: string;
  id?: string;
  contentType: string;
  /** Its bytes, a character each. */
  read(): string;
}

interface Entity {
  headers: Map<string, string>;
  body: string;
}

const DEEPEST = 4;
const CHUNK = 2 ** 13;

/** Bytes as a character each. `TextDecoder` has no such encoding. */
export function toBinaryText(bytes: Uint8Array): string {
  const pieces = [];
  for (let at = 0; at < bytes.length; at += CHUNK) {
    pieces.push(String.fromCharCode.apply(null, bytes.subarray(at, at + CHUNK) as never));
  }
  return pieces.join("");
}

/** The reverse of {@linkcode toBinaryText}. */
export function fromBinaryText(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

function readEntity(text: string): Entity {
  const gap = /^\r?\n|\r?\n\r?\n/.exec(text) ?? { index: text.length, 0: "" };
  // A folded URL has no space of its own there (RFC 2557, 4.4.2).
  const lines = text.slice(0, gap.index).split(/\r?\n(?![\t ])/)
    .map((line) => line.replace(/\r?\n[\t ]+/g, /^content-location:/i.test(line) ? "" : " "));
  const headers = new Map<string, string>();
  for (const line of lines) {
    const [, name, value] = /([\w-]+):(.*)/.exec(line.slice(0, 2 ** 16)) ?? [];
    if (name) headers.set(name.toLowerCase(), value.trim());
  }
  return { headers, body: text.slice(gap.index + gap[0].length) };
}

/** RFC 2045, 6.7 and 6.8. */
function decodeBody({ headers, body }: Entity): string {
  const encoding = headers.get("content-transfer-encoding")?.toLowerCase();
  if (encoding === "quoted-printable") {
    return body.replace(
      /=(?:([\da-f]{2})|[\t ]*\r?\n)/gi,
      (_, hex) => hex ? String.fromCharCode(parseInt(hex, 16)) : "",
    );
  }
  try {
    return encoding === "base64" ? toBinaryText(fromBase64(body.replace(/\s+/g, ""))) : body;
  } catch (cause) {
    throw new CrawlError("file", "Cannot read the saved file: its base64 is damaged", { cause });
  }
}

function partsOf(entity: Entity, depth: number): Part[] {
  const { headers, body } = entity;
  const contentType = headers.get("content-type") ?? "text/plain";
  const [, quoted, bare] = /^multipart\/.*boundary=(?:"([^"]+)"|([^\s;]+))/i.exec(contentType) ??
    [];
  const boundary = quoted ?? bare;
  if (boundary && depth < DEEPEST) {
    const sections = `\n${body}`.split(`\n--${boundary}`).slice(1);
    return sections.filter((section) => !section.startsWith("--")).flatMap((section) => {
      const text = section.slice(
        section.indexOf("\n") + 1,
        section.endsWith("\r") ? -1 : undefined,
      );
      return partsOf(readEntity(text), depth + 1);
    });
  }
  const location = headers.get("content-location");
  return [{
    location: location && new TextDecoder().decode(fromBinaryText(location)),
    id: headers.get("content-id")?.replace(/^<|>$/g, ""),
    contentType,
    read: () => decodeBody(entity),
  }];
}

/** Whether a file starts with the headers of an archive. */
export function isMhtml(bytes: Uint8Array): boolean {
  const { headers } = readEntity(toBinaryText(bytes.subarray(0, CHUNK)));
  return headers.has("mime-version") && headers.has("content-type") ||
    /^multipart\//i.test(headers.get("content-type") ?? "");
}

/** The files of an archive, in order. */
export function readMhtml(bytes: Uint8Array): Part[] {
  return partsOf(readEntity(toBinaryText(bytes)), 0);
}
