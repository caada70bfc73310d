// All printing goes through here.
import type { Output } from "../../_host/program.ts";

const encoder = new TextEncoder();
/** Control characters, and those that reorder text or break its line. */
const UNSAFE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/** Text that cannot command a terminal or pass for another line. It is still valid inside JSON. */
export function printable(text: string): string {
  return text.replace(
    UNSAFE,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** Writes all of `data`. A reader that has left, as `head` does, is no error. */
export function write(stream: Output, data: string | Uint8Array): void {
  let rest = typeof data === "string" ? encoder.encode(data) : data;
  while (rest.length > 0) rest = rest.subarray(stream.write(rest) ?? rest.length);
}

/** Writes one line, whatever characters it holds. */
export function writeLine(stream: Output, text: string): void {
  write(stream, `${printable(text)}\n`);
}

/** A size as people write it: `512 B`, `34.5 kB`, `1.2 GB`. */
export function formatBytes(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(bytes, 1)) / 3));
  return power === 0 ? `${bytes} B` : `${(bytes / 1000 ** power).toFixed(1)} ${"kMGT"[power - 1]}B`;
}

/** A duration as people write it: `0.4 s`, `3 min 5 s`, `2 h 10 min`. */
export function formatSeconds(seconds: number): string {
  if (seconds < 60) return `${seconds.toFixed(seconds < 10 ? 1 : 0)} s`;
  const minutes = Math.floor(seconds / 60);
  return minutes < 60
    ? `${minutes} min ${Math.floor(seconds % 60)} s`
    : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}
