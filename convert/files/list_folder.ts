import { files } from "../../_host/mod.ts";
import {
  FORMATS,
  hasImageExtension,
  SNIFF_BYTES,
  sniffFormat,
} from "../../image_loader/internal.ts";
import { isTemporary } from "./atomic_write.ts";
import { INDEX_NAME } from "./download_index.ts";
import { IN_PLACE_SUFFIX } from "./output_names.ts";
import { attempt, join } from "./paths.ts";

/** A folder's entries by kind, each sorted by name. */
export interface Listing {
  /** Files that are images, or are named as if they were. */
  images: string[];
  otherFiles: string[];
  folders: string[];
  /** The images that are symbolic links. */
  links: string[];
  /** The images of the rarer kinds. */
  optional: string[];
}

/** A cursor is optional, like a compressed SVG and the formats that the table marks so. */
const CURSOR_TYPE = 2;

/** What a file is by its first bytes, if it is an image. */
export function kindByContent(path: string): "image" | "optional" | undefined {
  const start = attempt(() => {
    using file = files.open(path);
    const buffer = new Uint8Array(SNIFF_BYTES);
    return buffer.subarray(0, file.read(buffer));
  });
  // A file that cannot be read may be an image, and will be reported when its turn comes.
  if (!start) return "image";
  const format = sniffFormat(start);
  const isCursor = format === "ico" && start[2] === CURSOR_TYPE;
  if (format) return FORMATS[format].isOptional || isCursor ? "optional" : "image";
  return sniffFormat(start, path) && "optional";
}

/** Sorts a folder's entries. In place, earlier outputs are not among them. */
export function listFolder(
  folder: string,
  inPlace: boolean,
  isWanted: (name: string) => boolean,
): Listing {
  const listing: Listing = { images: [], otherFiles: [], folders: [], links: [], optional: [] };
  for (const entry of files.list(folder)) {
    const { name, isSymlink } = entry;
    const path = join(folder, name);
    if (!isWanted(name) || name === INDEX_NAME) continue;
    const target = isSymlink ? attempt(() => files.stat(path)) : entry;
    if (target?.isDirectory) listing.folders.push(name);
    else if (!isTemporary(name) && !(inPlace && name.endsWith(IN_PLACE_SUFFIX))) {
      // macOS keeps a file's attributes in `._name`. Pipes and devices are never opened.
      const mayBeImage = !name.startsWith("._") && target?.isFile !== false;
      const kind = mayBeImage &&
        (hasImageExtension(name) ? "image" : target && kindByContent(path));
      listing[kind ? "images" : "otherFiles"].push(name);
      if (kind === "optional") listing.optional.push(name);
      if (kind && isSymlink) listing.links.push(name);
    }
  }
  for (const names of Object.values(listing)) names.sort();
  return listing;
}
