// The parts of multipart/form-data (RFC 7578).
import { type BodyPart, decodeText, parametersOf } from "../_multipart.ts";

/** A field or a file of a multipart form. */
export interface FormPart {
  /** The field's name. */
  name: string;
  /** The name that the client gave a file. It may be anything, a path too. */
  filename?: string;
  /** Its media type, if the client gave one. */
  type?: string;
  /** Its content. */
  data: Uint8Array;
}

/** Browsers and curl write three characters of a name as percent escapes, and no others. */
function unescapeName(name: string): string {
  return name.replace(/%(22|0D|0A)/g, decodeURIComponent);
}

/** A `filename*` value (RFC 8187). RFC 7578 forbids it, but some clients send nothing else. */
function decodeExtended(value = ""): string | undefined {
  const escaped = /^[\w-]+'[\w-]*'(.+)/.exec(value)?.[1];
  const bytes = escaped?.match(/%[\da-f]{2}|./gi)?.map((piece) =>
    piece.length > 1 ? parseInt(piece.slice(1), 16) : piece.charCodeAt(0)
  );
  return bytes && decodeText(Uint8Array.from(bytes));
}

/** What a part's header says of it. */
export function asFormPart({ header: text, data }: BodyPart): FormPart {
  const disposition = parametersOf(/^content-disposition\s*:(.*)/im.exec(text)?.[1] ?? "");
  const filename = disposition.get("filename");
  return {
    name: unescapeName(disposition.get("name") ?? ""),
    filename: decodeExtended(disposition.get("filename*")) ?? (filename && unescapeName(filename)),
    type: /^content-type\s*:[ \t]*([^;\s]+)/im.exec(text)?.[1],
    data,
  };
}
