// Tells the inputs from the output. docs/cli.md has the rules.
import { type FileInfo, files } from "../../_host/mod.ts";
import {
  attempt,
  expandPattern,
  folderOf,
  hasImageExtension,
  hasRareExtension,
  isDeviceName,
  isPattern,
  namesJpeg,
  realPathOf,
  splitPath,
} from "../../convert/internal.ts";
import { SNIFF_BYTES, sniffFormat } from "../../image_loader/internal.ts";
import { UsageError } from "../_flags/flags.ts";

/** What the names on a command line mean. */
export interface Arguments {
  inputs: string[];
  output?: string;
  /** What the user may not have meant. */
  note?: string;
  /** Whether the output may be a photo that a glob put there. */
  mayBeGlob?: boolean;
}

/** What people hope to put their pictures into. */
const DOCUMENT = /\.(pdf|zip|7z|tar|tgz|docx?|pptx?|html?|mp4|mov|webm)$/i;

/** Whether a name is a URL. A drive's letter is no scheme. */
export function isUrl(name: string): boolean {
  return /^[a-z][a-z\d+.-]+:\/\//i.test(name);
}

/** Whether a name is that of a page that a browser saved. An image is one, whatever its name. */
export function isSavedPage(name: string): boolean {
  if (!/\.(x?html?|mht(ml)?)$/i.test(name) || !statOf(name)?.isFile) return false;
  const start = new Uint8Array(SNIFF_BYTES);
  const length = attempt(() => {
    using file = files.open(name);
    return file.read(start);
  });
  return sniffFormat(start.subarray(0, length ?? 0)) === undefined;
}

/** Whether a name stands for a page's pictures, or for one download. */
export function isWebInput(name: string): boolean {
  return isUrl(name) || isSavedPage(name);
}

/** What a name is on the disk. One that may not be looked at is refused later, with its reason. */
export function statOf(name: string): FileInfo | undefined {
  try {
    return isUrl(name) ? undefined : files.stat(name);
  } catch {
    return undefined;
  }
}

function isNamedLikeImage(name: string): boolean {
  return hasImageExtension(name) || hasRareExtension(name);
}

/** The files that a pattern fits, which the shell has left alone. */
export function expand(name: string): string[] {
  if (!isPattern(name) || isUrl(name) || statOf(name)) return [name];
  const paths = expandPattern(name);
  return paths.length > 0 ? paths : [name];
}

/** Whether some shell would put `a` first: by bytes, or by a locale that passes over punctuation. */
function canSortBefore(a: string, b: string): boolean {
  const letters = (name: string): string => name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
  return a < b || letters(a) < letters(b) || a.localeCompare(b) < 0;
}

function looksLikeGlob(first: string, second: string): boolean {
  if (!statOf(first)?.isFile || !statOf(second)?.isFile) return false;
  const areNeighbours = attempt(() => realPathOf(folderOf(first)) === realPathOf(folderOf(second)));
  return Boolean(areNeighbours) && canSortBefore(splitPath(first).name, splitPath(second).name);
}

function withOutput(inputs: string[], output: string): Arguments {
  const { name } = splitPath(output);
  if (isDeviceName(name)) {
    throw new UsageError(`Windows keeps the name ${name} for a device: choose another`);
  }
  const isOtherFormat = isNamedLikeImage(output) && !/\.jpe?g$/i.test(output) ||
    DOCUMENT.test(output);
  if (!isOtherFormat || inputs[0] === "-" || statOf(output)?.isFile) return { inputs, output };
  return { inputs, output, note: `only JPEG is written, so ${output} is used as a folder name` };
}

function interpretPair(first: string, second: string): Arguments {
  const isOtherFile = statOf(second)?.isFile && !/\.jpe?g$/i.test(second);
  if (isUrl(second) || isOtherFile) return { inputs: [first, second] };
  if (!looksLikeGlob(first, second)) return withOutput([first], second);
  const note = `${second} is taken as the output; to convert both files, name a folder with -o`;
  return { inputs: [first], output: second, note, mayBeGlob: true };
}

function interpretMany(names: string[]): Arguments {
  if (names.every((name) => statOf(name)?.isDirectory)) {
    throw new UsageError("All of the names are folders: say which is the output with -o");
  }
  const last = names.at(-1)!;
  const info = statOf(last);
  const isFolder = info ? info.isDirectory : /[/\\]$/.test(last) || !isNamedLikeImage(last);
  if (isUrl(last) || !isFolder) return { inputs: names };
  return { inputs: names.slice(0, -1), output: last };
}

function interpretNames(names: string[]): Arguments {
  const last = names.at(-1)!;
  // An output such as "new [1]" is no pattern.
  if (names.length === 1 || /[*?]/.test(last) && !isUrl(last) && !statOf(last)) {
    const inputs = names.flatMap(expand);
    if (names.length === 1 || inputs.at(-1) !== last) return { inputs };
  }
  const inputs = names.slice(0, -1).flatMap(expand);
  return inputs.length === 1 ? interpretPair(inputs[0], last) : interpretMany([...inputs, last]);
}

function interpretWithFlags(names: string[], output?: string, hasList = false): Arguments {
  const inputs = names.flatMap(expand);
  if (output === undefined) return { inputs };
  if (isUrl(output)) throw new UsageError("-o takes a folder or a .jpg name, not a URL");
  const isOneFile = inputs.length === 1 && !hasList && !isWebInput(inputs[0]) &&
    !statOf(inputs[0])?.isDirectory;
  if (!isOneFile && namesJpeg(output)) {
    throw new UsageError(`-o ${output} is for one file; for more, name a folder`);
  }
  return withOutput(inputs, output);
}

/** The meaning of a command line's names. */
export function interpretArguments(
  names: string[],
  { output, filesFrom }: { output?: string; filesFrom?: string },
): Arguments {
  const hasList = filesFrom !== undefined;
  if (names.length === 0 && !hasList || [...names, output, filesFrom].includes("")) {
    throw new UsageError("Name a folder, a file, a URL, or - for stdin; --help shows examples");
  }
  const result = hasList || output !== undefined
    ? interpretWithFlags(names, output, hasList)
    : interpretNames(names);
  const usesStdin = result.inputs.includes("-");
  if (usesStdin && (result.inputs.length > 1 || hasList)) {
    throw new UsageError(
      "- reads one image from stdin, and cannot be combined with other inputs; to read names from stdin, use --files-from -",
    );
  }
  if (result.output === "-" && !usesStdin) {
    throw new UsageError("Only stdin's JPEG goes to stdout: use - < file > out.jpg");
  }
  return result;
}
