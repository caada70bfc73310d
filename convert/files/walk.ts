// Walks the input folders side by side, so that all that goes into one output folder is seen together.
import { files } from "../../_host/mod.ts";
import { hasRareExtension } from "../../image_loader/internal.ts";
import { fileFailure } from "../_failure.ts";
import { failedBy, type JobResult } from "../job.ts";
import { listFolder, type Listing } from "./list_folder.ts";
import { isWithin, join, realPathOf } from "./paths.ts";

/** A folder on the way down from an input. */
export interface Branch {
  path: string;
  /** The real paths of the input, of the folders that led here, and last of this one. */
  lineage: string[];
  /** Whether the input is its own output folder. */
  inPlace: boolean;
  /** Whether the way from the input leads through a link. */
  isLinked?: boolean;
  /** The thumbnail cache or trash folder that it lies in. */
  cache?: string;
}

/** An image file that was found or named. */
export interface Found {
  path: string;
  name: string;
  inPlace: boolean;
  /** Which of the file's pages, from 1. Its `name` then has that number. */
  page?: number;
  pageCount?: number;
  /** Set if its `name` comes from a template. By date alone, another photo may have the same. */
  naming?: "by template" | "by date";
  /** Whether it was found in a folder, and is of a kind that does not fail a run if it cannot be read. */
  isOptional?: boolean;
}

/** All that goes into one output folder. */
export interface Visit {
  outputFolder: string;
  /** The folders that were read, with their entries. */
  listings: Map<Branch, Listing>;
  images: Found[];
  /** Files that are not images, and folders that cannot be read. */
  ended: { source: string; result: JobResult }[];
  /** The names of the subfolders that are mirrored. */
  subfolders: Set<string>;
  /** How many subfolders are left, for want of `recursive`. */
  subfoldersLeft: number;
}

/** What shapes a walk. */
export interface WalkOptions {
  recursive?: boolean;
  isExcluded(path: string): boolean;
  /** The real paths of the inputs. Each is converted once, as the input that it is. */
  named: ReadonlySet<string>;
}

const CACHE = /^(\.thumbnails|@eaDir|\.Trash.*|#recycle|\$RECYCLE\.BIN|\.?@__thumb)$/i;

function unreadable(folder: string, error: unknown): Visit["ended"][number] {
  return { source: folder, result: failedBy(fileFailure("read the folder", error)) };
}

function skipOtherFile(name: string): JobResult {
  const isImage = hasRareExtension(name) && !name.startsWith("._");
  return { status: "skipped", reason: "not_an_image", ...isImage && { unsupported: true } };
}

/** The way from input folders to the folder that they all go into. */
export class Walk {
  readonly #output: string;
  readonly #realOutput?: string;
  readonly #options: WalkOptions;

  /** Without `output`, nothing is passed over as an earlier run's. */
  constructor(output: string | undefined, options: WalkOptions) {
    this.#output = output ?? "";
    this.#realOutput = output === undefined ? undefined : realPathOf(output || ".");
    this.#options = options;
  }

  /** Yields the output folder's visit first, even without `folders`, and then those below it. */
  from(folders: string[]): Generator<Visit> {
    const branches = folders.map((path) => {
      const real = realPathOf(path);
      return { path, lineage: [real], inPlace: real === this.#realOutput };
    });
    return this.#descend(branches, this.#output);
  }

  *#descend(branches: Branch[], outputFolder: string): Generator<Visit> {
    const visit: Visit = {
      outputFolder,
      listings: new Map(),
      images: [],
      ended: [],
      subfolders: new Set(),
      subfoldersLeft: 0,
    };
    const children = new Map<string, Branch[]>();
    for (const branch of branches) this.#read(branch, visit, children);
    yield visit;
    for (const [name, below] of children) yield* this.#descend(below, join(outputFolder, name));
  }

  #read(branch: Branch, visit: Visit, children: Map<string, Branch[]>): void {
    const { recursive, isExcluded, named } = this.#options;
    const { path: folder, lineage, inPlace } = branch;
    const isWanted = (name: string): boolean =>
      !isExcluded(join(folder, name)) && !named.has(join(lineage.at(-1)!, name));
    let listing: Listing;
    try {
      listing = listFolder(folder, inPlace, isWanted);
    } catch (error) {
      visit.ended.push(unreadable(folder, error));
      return;
    }
    visit.listings.set(branch, listing);
    const optional = new Set(listing.optional);
    for (const name of listing.images) {
      visit.images.push({
        path: join(folder, name),
        name,
        inPlace,
        ...optional.has(name) && { isOptional: true },
      });
    }
    for (const name of listing.otherFiles) {
      visit.ended.push({ source: join(folder, name), result: skipOtherFile(name) });
    }
    for (const name of listing.folders) {
      if (recursive) visit.subfolders.add(name);
      try {
        const child = this.#enter(branch, name);
        if (child && recursive) children.set(name, [...children.get(name) ?? [], child]);
        else if (child && name[0] !== "." && !child.cache) visit.subfoldersLeft++;
      } catch (error) {
        if (recursive) visit.ended.push(unreadable(join(folder, name), error));
      }
    }
  }

  /** A subfolder, unless it leads in a circle, to a repeat, or into the output. */
  #enter(branch: Branch, name: string): Branch | undefined {
    const { path: parent, lineage, inPlace } = branch;
    const path = join(parent, name);
    const real = files.realPath(path);
    const [root] = lineage;
    const isLoop = lineage.some((ancestor) => isWithin(ancestor, real));
    const isLink = real !== join(lineage.at(-1)!, name);
    // In place, a link within the tree leads to files that are converted where they lie.
    const isRepeat = inPlace && isLink && isWithin(real, root);
    const output = this.#realOutput;
    const isOutput = output !== undefined && isWithin(real, output) && !isWithin(root, output);
    if (isLoop || isRepeat || isOutput) return undefined;
    const cache = branch.cache ?? (CACHE.test(name) ? path : undefined);
    return {
      path,
      lineage: [...lineage, real],
      inPlace,
      isLinked: branch.isLinked || isLink,
      cache,
    };
  }
}
