// Walks a tree, one folder at a time, and decides what becomes of each file. It changes nothing.
import { attempt, folderOf, isWithin, join, realPathOf, splitPath } from "./_paths.ts";
import { fileFailure, onFiles } from "./_failure.ts";
import { listFolder } from "./_list_folder.ts";
import { ConvertError } from "./error.ts";
import { failedBy, type JobResult } from "./job.ts";
import { nameOutputs } from "./output_names.ts";

/** A source and its output; with a result, if there is nothing to convert. */
export interface Planned {
  source: string;
  output?: string;
  result?: JobResult;
}

/** What shapes a plan. */
export interface PlanOptions {
  recursive?: boolean;
  overwrite?: boolean;
  /** Hears of each output folder before its files. */
  onFolder?(folder: string): void;
}

/** Among this many files the large ones go first, so that no core is left alone with one at the end. */
const SORT_WINDOW = 1024;

function planOne(
  source: string,
  output: string,
  overwrite: boolean,
  isSource: (real: string) => boolean,
): Planned {
  const existing = attempt(() => Deno.lstatSync(output));
  const ended = (result: JobResult): Planned => ({ source, output, result });
  if (!existing) return { source, output };
  if (existing.isDirectory) {
    return ended(
      failedBy(new ConvertError("file_system", `Cannot write "${output}": a folder has that name`)),
    );
  }
  if (!overwrite) return ended({ status: "skipped", reason: "exists" });
  return isSource(realPathOf(output))
    ? ended({ status: "skipped", reason: "is_source" })
    : { source, output };
}

function unreadable(folder: string, error: unknown): Planned {
  return { source: folder, result: failedBy(fileFailure("read the folder", error)) };
}

class TreePlanner {
  readonly #root: string;
  readonly #outputRoot: string;
  readonly #inPlace: boolean;

  constructor(input: string, output: string, private readonly options: PlanOptions) {
    this.#root = realPathOf(input);
    this.#outputRoot = realPathOf(output);
    this.#inPlace = this.#root === this.#outputRoot;
  }

  /** `ancestors` are the real paths of `folder` and of the folders that led to it. */
  *walk(folder: string, outputFolder: string, ancestors = [this.#root]): Generator<Planned> {
    let listing;
    try {
      listing = listFolder(folder, this.#inPlace);
    } catch (error) {
      return yield unreadable(folder, error);
    }
    const { images, clutter, folders, links } = listing,
      { overwrite = false, recursive } = this.options;
    this.options.onFolder?.(outputFolder);
    for (const name of clutter) {
      yield { source: join(folder, name), result: { status: "skipped", reason: "not_an_image" } };
    }

    const names = nameOutputs(images, recursive ? folders : [], this.#inPlace);
    const linked = new Set(overwrite ? links.map((name) => realPathOf(join(folder, name))) : []);
    const isSource = (real: string): boolean =>
      linked.has(real) || this.#holdsSources(realPathOf(folderOf(real)));
    for (let start = 0; start < images.length; start += SORT_WINDOW) {
      yield* images.slice(start, start + SORT_WINDOW)
        .map((name, i) =>
          planOne(join(folder, name), join(outputFolder, names[start + i]), overwrite, isSource)
        )
        .map((item) => ({
          item,
          size: item.result ? 0 : attempt(() => Deno.statSync(item.source).size) ?? 0,
        }))
        .sort((a, b) => b.size - a.size).map(({ item }) => item);
    }

    for (const name of recursive ? folders : []) {
      const path = join(folder, name);
      let real;
      try {
        real = Deno.realPathSync(path);
      } catch (error) {
        yield unreadable(path, error);
        continue;
      }
      const isLoop = ancestors.some((ancestor) => isWithin(ancestor, real));
      // In place, a link within the tree leads to files that are converted where they lie.
      const isRepeat = this.#inPlace && real !== join(ancestors.at(-1)!, name) &&
        isWithin(real, this.#root);
      if (isLoop || isRepeat || this.#isOutput(real)) continue;
      yield* this.walk(path, join(outputFolder, name), [...ancestors, real]);
    }
  }

  #isOutput(folder: string): boolean {
    return isWithin(folder, this.#outputRoot) && !isWithin(this.#root, this.#outputRoot);
  }

  #holdsSources(folder: string): boolean {
    if (this.#inPlace) return false;
    return this.options.recursive
      ? isWithin(folder, this.#root) && !this.#isOutput(folder)
      : folder === this.#root;
  }
}

function planFile(
  input: string,
  output: string | undefined,
  { overwrite = false, onFolder }: PlanOptions,
): Planned {
  const { folder, name } = splitPath(input);
  const pathIn = (output: string): string => {
    const namesFile = /\.jpe?g$/i.test(output) &&
      !attempt(() => Deno.statSync(output))?.isDirectory;
    if (namesFile) return output;
    const inPlace = realPathOf(folderOf(input)) === realPathOf(output);
    return join(output, nameOutputs([name], [], inPlace)[0]);
  };
  const path = output === undefined ? folder + nameOutputs([name], [], true)[0] : pathIn(output);
  onFolder?.(folderOf(path));
  return planOne(input, path, overwrite, (real) => real === realPathOf(input));
}

/** The plan for a file or a folder. Without `output` it is in place. Throws if `input` is unusable. */
export function* plan(
  input: string,
  output: string | undefined,
  options: PlanOptions,
): Generator<Planned> {
  const { isDirectory, isFile } = onFiles(`read "${input}"`, () => Deno.statSync(input));
  if (isFile) return yield planFile(input, output, options);
  if (!isDirectory) {
    throw new ConvertError(
      "file_system",
      `Cannot read "${input}": it is neither a file nor a folder`,
    );
  }
  if (output !== undefined && attempt(() => Deno.statSync(output))?.isDirectory === false) {
    throw new ConvertError("file_system", `Cannot write to "${output}": it is not a folder`);
  }
  yield* new TreePlanner(input, output ?? input, options).walk(input, output ?? input);
}
