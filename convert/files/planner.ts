// Turns the inputs of a run into a plan, one output folder at a time. It writes no output.
import { files } from "../../_host/mod.ts";
import { ConvertError } from "../error.ts";
import { inBatches } from "./batches.ts";
import { type Destination, Inputs } from "./inputs.ts";
import type { Comparer } from "./comparer.ts";
import { hasClearWay, Namer, type Planned } from "./namer.ts";
import { OutputFolder } from "./output_folder.ts";
import { Owners } from "./owners.ts";
import { attempt, splitPath } from "./paths.ts";
import { familiesOf, type Source, sourceOf } from "./source.ts";
import type { Found } from "./walk.ts";
import { WalkNotes } from "./walk_notes.ts";

/** One path, or many. */
export type Paths = string | Iterable<string> | AsyncIterable<string>;

/** What shapes a plan. */
export interface PlanOptions {
  recursive?: boolean;
  exclude?: string[];
  overwrite?: boolean;
  keepBoth?: boolean;
  sync?: boolean;
  dryRun?: boolean;
  allPages?: boolean;
  signal?: AbortSignal;
  onNotice?(message: string): void;
}

/** The images that go into one output folder, and the files beside them that need no work. */
export interface Group {
  /** The run's output folder, or in place the input's. */
  root: string;
  outputFolder: string;
  images: Found[];
  subfolders: string[];
  ended: Planned[];
}

/** Moves images to other folders, and renames them. Each folder's must come in one group. */
export type Arrange = (groups: Iterable<Group>) => AsyncIterable<Group>;

/** What only the command asks of a plan. */
export interface PlanExtras {
  /** It needs all inputs at once, so a list must be an array. */
  arrange?: Arrange;
  /** Which entries of the input folders there are, for this run. */
  isSeen?(path: string): boolean;
}

/** Among this many files the large ones go first, so that no core is left alone with one at the end. */
const SORT_WINDOW = 1024;

/** Whether an output is a JPEG's name, rather than a folder. */
export function namesJpeg(output: string): boolean {
  return /\.jpe?g$/i.test(output) && !attempt(() => files.stat(output))?.isDirectory;
}

/** Plans one run. */
export class Planner {
  readonly inputs: Inputs;
  readonly comparer: Comparer;
  readonly #output?: string;
  readonly #options: PlanOptions;
  readonly #extras: PlanExtras;
  readonly #folders = new Map<Destination, OutputFolder>();

  /** Without `output`, each input is converted in place. */
  constructor(
    output: string | undefined,
    comparer: Comparer,
    options: PlanOptions,
    extras: PlanExtras = {},
  ) {
    this.#extras = extras;
    this.inputs = new Inputs(output, options);
    this.comparer = comparer;
    this.#output = output;
    this.#options = options;
  }

  /** The output folder at `path`, with the names that this run has given out there. */
  folderAt(path: string): OutputFolder {
    const destination = this.inputs.destinationAt(path);
    if (!this.#folders.has(destination)) this.#folders.set(destination, this.#open(path));
    return this.#folders.get(destination)!;
  }

  /** Yields what becomes of each source. Throws if the output, or a lone input, is unusable. */
  async *plan(paths: Paths): AsyncGenerator<Planned> {
    const rules = { ...this.#options, hasManyInputs: typeof paths !== "string" };
    // Whoever asks for `sync` is about to delete the sources.
    const owners = new Owners(this.comparer, this.#options.sync);
    const namer = new Namer(this.inputs, owners, rules);
    const output = this.#output;
    if (typeof paths === "string") {
      this.inputs.addOnly(paths);
      const [file] = this.inputs.destinations.values().next().value?.files ?? [];
      if (file && output !== undefined && namesJpeg(output)) {
        const { folder, name } = splitPath(output);
        const outputFolder = this.#open(folder);
        for (const page of await this.#withPages([{ path: paths, name, inPlace: false }])) {
          yield await namer.planNamed(sourceOf(page, page.name), outputFolder);
        }
        return;
      }
      if (!file) this.#checkOutput();
    } else {
      this.#checkOutput();
      yield* this.#gather(paths, namer);
    }
    yield* this.#planDestinations(namer);
  }

  async #withPages(images: Found[]): Promise<Found[]> {
    const { allPages, signal } = this.#options;
    return allPages ? await (await import("./pages.ts")).splitIntoPages(images, signal) : images;
  }

  #open(path: string): OutputFolder {
    return new OutputFolder(path, !this.#options.dryRun);
  }

  #checkOutput(): void {
    const output = this.#output;
    if (output === undefined || attempt(() => files.stat(output))?.isDirectory !== false) return;
    throw new ConvertError("file_system", `Cannot write to "${output}": it is not a folder`);
  }

  /**
   * Takes in many inputs. Of a list that is still arriving, the files that nothing is in the way of
   * go ahead. The others wait for its end, because what is in their way may belong to a later one.
   */
  async *#gather(paths: Exclude<Paths, string>, namer: Namer): AsyncGenerator<Planned> {
    const waiting = new Map<Destination, Source[]>();
    for await (const { batch, isLast } of inBatches(paths, this.#options.signal)) {
      for (const source of batch) {
        const result = this.inputs.add(source);
        if (result) yield { source, result };
      }
      if (isLast) break;
      for (const destination of this.inputs.destinations.values()) {
        if (destination.files.length === 0) continue;
        const folder = this.folderAt(destination.path);
        const clear: Source[][] = [];
        if (!waiting.has(destination)) waiting.set(destination, []);
        for (const family of familiesOf(await this.#withPages(destination.files.splice(0)), [])) {
          if (family.every((source) => hasClearWay(source, folder))) clear.push(family);
          else waiting.get(destination)!.push(...family);
        }
        yield* planFamilies(clear, folder, namer);
      }
    }
    for (const [destination, sources] of waiting) {
      destination.files = [...sources, ...destination.files];
    }
  }

  *#groups(notes: WalkNotes): Generator<Group> {
    for (const destination of this.inputs.destinations.values()) {
      const root = destination.path;
      for (const visit of this.inputs.walk(destination, this.#extras.isSeen)) {
        if (this.#options.signal?.aborted) return;
        notes.add(visit);
        const { outputFolder, ended } = visit;
        const named = outputFolder === root ? destination.files.splice(0) : [];
        const images = [...named, ...visit.images];
        yield { root, outputFolder, images, subfolders: [...visit.subfolders], ended };
      }
    }
  }

  async *#planDestinations(namer: Namer): AsyncGenerator<Planned> {
    const notes = new WalkNotes();
    const groups = this.#groups(notes);
    for await (const group of this.#extras.arrange?.(groups) ?? groups) {
      const { root, outputFolder, images, subfolders } = group;
      yield* group.ended;
      const folder = outputFolder === root ? this.folderAt(root) : this.#open(outputFolder);
      yield* planFamilies(familiesOf(await this.#withPages(images), subfolders), folder, namer);
    }
    if (this.#options.signal?.aborted) return;
    for (const message of notes.messages()) this.#options.onNotice?.(message);
  }
}

async function* planFamilies(
  families: Source[][],
  folder: OutputFolder,
  namer: Namer,
): AsyncGenerator<Planned> {
  for (let start = 0; start < families.length; start += SORT_WINDOW) {
    const window = families.slice(start, start + SORT_WINDOW);
    const planning = window.map((family) => namer.planFamily(family, folder));
    // Each is awaited in turn below, unless the run ends first.
    for (const family of planning) family.catch(() => {});
    const jobs: Planned[] = [];
    for (const family of planning) {
      for (const planned of await family) {
        if (planned.result) yield planned;
        else jobs.push(planned);
      }
    }
    yield* jobs.sort((a, b) => b.input!.size - a.input!.size);
  }
}
