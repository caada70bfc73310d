// Sorts the inputs of a run by the folder that they go into, and knows which files are sources.
import { type FileInfo, files } from "../../_host/mod.ts";
import { asConvertError, fileFailure } from "../_failure.ts";
import { ConvertError } from "../error.ts";
import { failedBy, type JobResult } from "../job.ts";
import { isCompanionName } from "./companions.ts";
import { matcherFor } from "./glob.ts";
import { kindByContent } from "./list_folder.ts";
import { IN_PLACE_SUFFIX } from "./output_names.ts";
import { attempt, folderOf, join, realPathOf, splitPath } from "./paths.ts";
import { type Branch, type Found, type Visit, Walk, type WalkOptions } from "./walk.ts";

/** An output folder, and the inputs that go into it. */
export interface Destination {
  path: string;
  /** The named files that have not been planned yet. */
  files: Found[];
  folders: string[];
}

type SourceFolder = Pick<Branch, "inPlace" | "isLinked">;

/** Whether a path is an in-place output that lies beside its source. */
function isInPlaceOutput(path: string): boolean {
  if (!path.endsWith(IN_PLACE_SUFFIX)) return false;
  const source = path.slice(0, -IN_PLACE_SUFFIX.length).replace(/-[\da-f]{8}$/, "");
  return attempt(() => files.stat(source).isFile) ?? false;
}

/** Whether a path is of a video or a sidecar. An image under such a name is none. */
export function isCompanion(path: string): boolean {
  if (!isCompanionName(path) || !attempt(() => files.stat(path).isFile)) return false;
  return kindByContent(path) === undefined;
}

/** The inputs of one run. */
export class Inputs {
  /** By real path. */
  readonly destinations = new Map<string, Destination>();
  readonly #output?: string;
  readonly #named = new Set<string>();
  readonly #walkOptions: WalkOptions;
  readonly #realFolders = new Map<string, string>();
  #sourceFolders?: Map<string, SourceFolder>;
  readonly #linked = new Set<string>();

  /** Without `output`, each input is converted in place. */
  constructor(output: string | undefined, options: { recursive?: boolean; exclude?: string[] }) {
    const { recursive, exclude = [] } = options;
    this.#output = output;
    this.#walkOptions = { recursive, isExcluded: matcherFor(exclude), named: this.#named };
  }

  /** Adds the only input of a run. Throws if it is unusable. */
  addOnly(path: string): void {
    if (this.#walkOptions.isExcluded(path) && attempt(() => files.stat(path).isFile)) return;
    this.#add(path);
  }

  /** Adds one of many inputs. Returns its result, if that is known already. */
  add(path: string): JobResult | undefined {
    if (this.#walkOptions.isExcluded(path)) return undefined;
    try {
      const isOutput = isInPlaceOutput(path) && this.#isInPlace(path);
      if (isOutput) return { status: "skipped", reason: "is_output" };
      if (isCompanion(path)) return { status: "skipped", reason: "not_an_image" };
      this.#add(path);
    } catch (error) {
      return failedBy(asConvertError(error));
    }
  }

  /** The destination for an output folder, which is made if it is new. */
  destinationAt(path: string): Destination {
    const real = this.#realFolder(path);
    if (!this.destinations.has(real)) this.destinations.set(real, { path, files: [], folders: [] });
    return this.destinations.get(real)!;
  }

  /** Walks a destination's folders, or only what `isSeen` in them. */
  walk({ path, folders }: Destination, isSeen?: (path: string) => boolean): Generator<Visit> {
    const options = this.#walkOptions;
    const isExcluded = (path: string): boolean =>
      options.isExcluded(path) || isSeen?.(path) === false;
    return new Walk(path, { ...options, isExcluded }).from(folders);
  }

  /** Whether a file is, or stands for, a source of the run. All inputs must have been added. */
  isSource(path: string): boolean {
    const real = realPathOf(path);
    const folder = this.#sourceFolderOf(real);
    const isInFolder = folder !== undefined && !(folder.inPlace && real.endsWith(IN_PLACE_SUFFIX));
    return isInFolder || this.#named.has(real) || this.#linked.has(real);
  }

  /** Whether a link among the inputs leads to a file, or to its folder. All inputs must have been added. */
  isLinkTarget(path: string): boolean {
    const real = realPathOf(path);
    return this.#sourceFolderOf(real)?.isLinked || this.#linked.has(real);
  }

  #sourceFolderOf(real: string): SourceFolder | undefined {
    this.#sourceFolders ??= this.#findSources();
    return this.#sourceFolders.get(realPathOf(folderOf(real)));
  }

  #add(path: string): void {
    let info: FileInfo;
    try {
      info = files.stat(path);
    } catch (error) {
      throw fileFailure(`read "${path}"`, error);
    }
    if (!info.isFile && !info.isDirectory) {
      const reason = "it is neither a file nor a folder";
      throw new ConvertError("file_system", `Cannot read "${path}": ${reason}`);
    }
    const real = realPathOf(path);
    const { folder, name } = splitPath(path);
    if (info.isFile && real !== join(this.#realFolder(folder), name)) this.#noteIfLink(path, real);
    if (this.#named.has(real)) return;
    this.#named.add(real);
    if (info.isDirectory) {
      this.destinationAt(this.#output ?? path).folders.push(path);
      return;
    }
    this.destinationAt(this.#output ?? folder).files.push({
      path,
      name,
      inPlace: this.#isInPlace(path),
    });
  }

  /** A path may also differ from its real one by letter case. */
  #noteIfLink(path: string, real: string): void {
    if (!attempt(() => files.lstat(path).isFile)) this.#linked.add(real);
  }

  #isInPlace(file: string): boolean {
    if (this.#output === undefined) return true;
    return this.#realFolder(splitPath(file).folder) === this.#realFolder(this.#output);
  }

  #realFolder(path: string): string {
    if (!this.#realFolders.has(path)) this.#realFolders.set(path, realPathOf(path || "."));
    return this.#realFolders.get(path)!;
  }

  /** Takes a walk of its own, as a link in a later folder may lead to an earlier one's output. */
  #findSources(): Map<string, SourceFolder> {
    const folders = new Map<string, SourceFolder>();
    for (const destination of this.destinations.values()) {
      for (const { listings } of this.walk(destination)) {
        for (const [{ path, lineage, inPlace, isLinked }, { links }] of listings) {
          const real = lineage.at(-1)!;
          folders.set(real, { inPlace, isLinked: isLinked || folders.get(real)?.isLinked });
          for (const name of links) this.#linked.add(realPathOf(join(path, name)));
        }
      }
    }
    return folders;
  }
}
