// What a line of a list means, as people and programs really write it. A file of exactly that name wins.
import { statOf } from "./arguments.ts";

/** Windows quotes a path that it copies. */
const QUOTED = /^(["'])(.*)\1$/s;

/** Decodes some bytes, each of which is one character. */
function decoded(line: string): string {
  const bytes = Uint8Array.from(line, (character) => character.charCodeAt(0));
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    // Some versions of Node take this for Latin-1, unless it is a stream.
    return new TextDecoder("windows-1252").decode(bytes, { stream: true });
  }
}

/** The name in a line, or nothing for a blank line or a comment. With `isBytes`, it is not decoded yet. */
export function nameIn(line: string, isBytes: boolean): string | undefined {
  const literal = isBytes && /[^ -~]/.test(line) ? decoded(line) : line;
  const trimmed = literal.trim();
  const unquoted = trimmed.replace(QUOTED, "$2");
  const meant = trimmed.startsWith("#") ? undefined : unquoted || undefined;
  if (meant === literal) return literal;
  return [literal, trimmed].find((name) => name && statOf(name)) ?? meant;
}
