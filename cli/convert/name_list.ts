// Reads the list of --files-from, as `find`, `dir` and PowerShell write it.
import { program } from "../../_host/program.ts";
import { files } from "../../_host/mod.ts";
import { UsageError } from "../_flags/flags.ts";
import { nameIn } from "./listed_name.ts";

/** No system has longer paths. More without a separator is not a list. */
const LONGEST_NAME = 2 ** 15;

/** By its byte-order mark, or by the zero byte beside an ASCII character. */
function encodingOf(start: Uint8Array): string {
  const [first, second, third, fourth] = start;
  if (first === 0xff && second === 0xfe) return "utf-16le";
  if (first === 0xfe && second === 0xff || first === 0 && second !== 0 && third === 0) {
    return "utf-16be";
  }
  // "a\0b\0" could also be two names of one letter; but that list would have no line break.
  const hasWideBreak = start.some((byte, i) =>
    i % 2 === 0 && (byte === 0x0a || byte === 0) && start[i + 1] === 0
  );
  return second === 0 && fourth === 0 && hasWideBreak ? "utf-16le" : "utf-8";
}

/** Some of a list's text. */
interface Piece {
  text: string;
  /** Whether each character is a byte, as only a whole name shows whether it is UTF-8. */
  isBytes: boolean;
}

function decoderFor(start: Uint8Array): (chunk: Uint8Array) => Piece {
  const encoding = encodingOf(start);
  const decoder = new TextDecoder(encoding);
  if (encoding !== "utf-8") {
    return (chunk) => ({ text: decoder.decode(chunk, { stream: true }), isBytes: false });
  }
  return (chunk) => ({
    text: Array.from(chunk, (byte) => String.fromCharCode(byte)).join(""),
    isBytes: true,
  });
}

async function* textOf(path: string): AsyncGenerator<Piece> {
  let decode: ((chunk: Uint8Array) => Piece) | undefined;
  let start: number[] = [];
  try {
    for await (const chunk of program.read(path === "-" ? undefined : path)) {
      if (decode) {
        yield decode(chunk);
        continue;
      }
      start = [...start, ...chunk];
      if (start.length < 4) continue;
      const bytes = Uint8Array.from(start);
      decode = decoderFor(bytes);
      yield decode(bytes);
    }
  } catch (error) {
    throw new UsageError(`Cannot read the list "${path}": ${files.reasonOf(error)}`);
  }
  const bytes = Uint8Array.from(start);
  if (!decode) yield decoderFor(bytes)(bytes);
}

/** Yields a list's names as they arrive. If it starts with a NUL-separated one, all are that. */
export async function* readNameList(path: string): AsyncGenerator<string> {
  let separator: RegExp | undefined;
  let rest = "";
  let isBytes = false;
  const namesIn = (lines: string[]): string[] =>
    lines.flatMap((line) => nameIn(line, isBytes) ?? []);
  for await (const piece of textOf(path)) {
    rest += piece.text;
    isBytes = piece.isBytes;
    if (rest.includes("\0")) separator ??= /\0/;
    else if (/[\r\n]/.test(rest)) separator ??= /[\r\n]/;
    const names = separator ? rest.split(separator) : [rest];
    rest = names.pop()!;
    if (rest.length > LONGEST_NAME) throw new UsageError(`"${path}" is not a list of names`);
    yield* namesIn(names);
  }
  yield* namesIn([rest.replace(/\r?\n$/, "")]);
}
