// A source, with the names that its output may have.
import { groupBy, toHex } from "../../_core/shims.ts";
import { files } from "../../_host/mod.ts";
import type { ImageOptions } from "../options.ts";
import { familyOf, hashedName, nameOutputs, possibleNames } from "./output_names.ts";
import { attempt } from "./paths.ts";
import type { Found } from "./walk.ts";

/** An image file on its way into an output folder. */
export interface Source extends Found {
  /** The name that it gets if nothing is in the way. */
  preferred: string;
  size: number;
  /** Its modification time, in milliseconds. */
  time: number;
  /** Whether that is a whole second that other sources may have too, as in an archive or a burst. */
  hasCommonTime?: boolean;
  /** A hash of its content, once that was needed. */
  digest?: Promise<string>;
}

/** Whether a time has no fraction of a second. */
function isWholeSecond(time: number): boolean {
  return time % 1000 === 0;
}

/** A file as a source. One that cannot be read fails later, as a job. */
export function sourceOf(found: Found, preferred: string): Source {
  const { size = 0, mtime } = attempt(() => files.stat(found.path)) ?? {};
  return { ...found, preferred, size, time: mtime?.getTime() ?? NaN };
}

/** The options for a source, which may be one of the pages that the run's ask for. */
export function optionsFor({ page }: Found, options: ImageOptions): ImageOptions {
  if (page === undefined) return options;
  const { allPages: _, ...rest } = options;
  return { ...rest, page };
}

/** The sources of one output folder, in families. Only those of a family can want the same name. */
export function familiesOf(images: Found[], subfolders: string[]): Source[][] {
  const sources: Source[] = [];
  for (const [inPlace, group] of groupBy(images, (image) => image.inPlace)) {
    const preferred = new Map<string, string>();
    // An optional source gives way, so that it changes no other's name.
    const needed = group.filter(({ isOptional }) => !isOptional);
    for (const rivals of needed.length < group.length ? [group, needed] : [group]) {
      const names = [...new Set(rivals.map(({ name }) => name))];
      nameOutputs(names, subfolders, inPlace).forEach((output, i) =>
        preferred.set(names[i], output)
      );
    }
    for (const image of group) sources.push(sourceOf(image, preferred.get(image.name)!));
  }
  const rounded = sources.filter(({ time }) => isWholeSecond(time));
  for (const sharing of groupBy(rounded, ({ time }) => time).values()) {
    for (const source of sharing) {
      source.hasCommonTime = sharing.length > 1 || source.naming === "by date";
    }
  }
  return [...groupBy(sources, ({ name }) => familyOf(name)).values()];
}

/** The names that earlier runs may have given a source, but for those that follow from its content. */
export function earlierNames({ name, inPlace, preferred }: Source): string[] {
  return [...new Set([preferred, ...possibleNames(name, inPlace)])];
}

/** SHA-256, in hexadecimal. */
async function digestOf(content: Uint8Array): Promise<string> {
  const hash = await crypto.subtle.digest("SHA-256", content as Uint8Array<ArrayBuffer>);
  return toHex(new Uint8Array(hash));
}

/** The name that follows from a source's content. `copy` tells identical sources apart. */
export async function contentName(source: Source, copy: number): Promise<string> {
  const { path, name, inPlace } = source;
  source.digest ??= Promise.resolve(path).then(files.read).then(digestOf, () => path);
  return hashedName(name, inPlace, `${await source.digest}-${copy}`);
}
