// Names JPEGs, so that no two clash even where letter case is ignored.
import { files } from "../../_host/mod.ts";

/** What the outputs of an in-place run end with. */
export const IN_PLACE_SUFFIX = ".new.jpg";

const LONGEST_NAME = 255;
/** Windows keeps these names for devices, whatever their extension. */
const DEVICE = /^(con|prn|aux|nul|com\d|lpt\d)(?=\.|$)/i;
const encoder = new TextEncoder();

/** What a name is compared by. */
export function folded(name: string): string {
  return name.normalize().toLowerCase();
}

/** Whether this system takes a file's name for a device's. Most programs cannot open such a file. */
export function isDeviceName(name: string): boolean {
  return files.isWindows && DEVICE.test(name);
}

/** The same name, changed if this system takes it for a device's. */
export function withoutDevice(stem: string): string {
  return isDeviceName(stem) ? stem.replace(DEVICE, "$1_") : stem;
}

/** A file name without its extension. */
export function stemOf(name: string): string {
  return name.replace(/(?<=.)\.[a-z][a-z\d]{0,9}$/is, "");
}

/** Eight hexadecimal digits that depend on all of `text` (FNV-1a). */
function shortHash(text: string): string {
  const hash = encoder.encode(text).reduce(
    (sum, byte) => Math.imul(sum ^ byte, 16777619),
    2166136261,
  );
  return (hash >>> 0).toString(16).padStart(8, "0");
}

/** `stem + suffix` in at most 255 bytes: with a hash of `identity`, if it is cut or `isTaken`. */
function uniqueName(
  wanted: string,
  suffix: string,
  identity: string,
  isTaken: boolean,
): string {
  const stem = withoutDevice(wanted);
  if (!isTaken && encoder.encode(stem + suffix).length <= LONGEST_NAME) return stem + suffix;
  const ending = `-${shortHash(identity)}${suffix}`;
  const { read } = encoder.encodeInto(stem, new Uint8Array(LONGEST_NAME - ending.length));
  return stem.slice(0, read) + ending;
}

/**
 * A JPEG's file name from other people's text, such as an upload's name. It is never a path, holds
 * nothing that a file system or a terminal would act on, and has at most 255 bytes. `identity`
 * adds a short hash, to tell equal names apart.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { safeJpegName } from "./output_names.ts";
 *
 * assert.equal(safeJpegName("../a:b.png"), "_a_b.jpg");
 * assert.match(safeJpegName("a.png", "https://example.com/a.png"), /^a-[\da-f]{8}\.jpg$/);
 * ```
 */
export function safeJpegName(name: string, identity?: string): string {
  const stem = stemOf(name.toWellFormed().normalize())
    .replace(/[\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}\ufffd/\\:*?"<>|]/gu, "_")
    .replace(/^[\s.-]+/, "").trimEnd()
    .replace(DEVICE, "$1_");
  return uniqueName(stem || "image", ".jpg", identity ?? name, identity !== undefined);
}

/** The output name for each of `sources`. `folders` are the names of subfolders beside them. */
export function nameOutputs(sources: string[], folders: string[], inPlace: boolean): string[] {
  const isJpeg = (name: string): boolean => /\.(jpe?g|jpe|jfif)$/i.test(name);
  const tally = (names: string[]): (name: string) => number => {
    const counts = new Map<string, number>();
    for (const name of names.map(folded)) counts.set(name, (counts.get(name) ?? 0) + 1);
    return (name) => counts.get(folded(name)) ?? 0;
  };
  const sharing = tally(sources.map(stemOf));
  const jpegsSharing = tally(sources.filter(isJpeg).map(stemOf));
  const stems = sources.map((name) => {
    const stem = stemOf(name);
    const hasStemAlone = sharing(stem) === 1 || isJpeg(name) && jpegsSharing(stem) === 1;
    return withoutDevice(hasStemAlone && !inPlace ? stem : name);
  });
  const suffix = inPlace ? IN_PLACE_SUFFIX : ".jpg";
  const wanting = tally([...stems.map((stem) => stem + suffix), ...folders]);
  return stems.map((stem, i) => uniqueName(stem, suffix, sources[i], wanting(stem + suffix) > 1));
}

/** A name with the number of one of its pages, padded so that they sort. One page needs none. */
export function pageName(name: string, page: number, count: number): string {
  if (count === 1) return name;
  const number = String(page).padStart(String(count).length, "0");
  return name.replace(
    /(?<=[^/\\])\.[a-z][a-z\d]{0,9}$|$/i,
    (extension) => `-${number}${extension}`,
  );
}

/** Every name that `nameOutputs` may give a source, whatever lies beside it. */
export function possibleNames(source: string, inPlace: boolean): string[] {
  const suffix = inPlace ? IN_PLACE_SUFFIX : ".jpg";
  const stems = inPlace ? [source] : [stemOf(source), source];
  return [false, true].flatMap((isTaken) =>
    stems.map((stem) => uniqueName(stem, suffix, source, isTaken))
  );
}

/** The name that keeps a source's extension: `a.png.jpg`. */
export function longName(source: string, inPlace: boolean): string {
  return uniqueName(source, inPlace ? IN_PLACE_SUFFIX : ".jpg", source, false);
}

/** The name of last resort, with a hash of `identity`: `a-0123abcd.jpg`. */
export function hashedName(source: string, inPlace: boolean, identity: string): string {
  if (inPlace) return uniqueName(source, IN_PLACE_SUFFIX, identity, true);
  return uniqueName(stemOf(source), ".jpg", identity, true);
}

/** What all of a source's hashed names have in common; `undefined` for other names. */
export function withoutHash(name: string): string | undefined {
  const rest = name.replace(/-[\da-f]{8}(?=(\.new)?\.jpg$)/, "");
  return rest === name ? undefined : folded(rest);
}

/** Sources can want the same name only if this is the same. */
export function familyOf(source: string): string {
  return folded(source).replace(/(?<=.)\..*/s, "");
}
