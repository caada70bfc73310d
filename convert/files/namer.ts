// Decides what becomes of each source: which name it gets, and whether anything is written there.
import { ConvertError } from "../error.ts";
import { failedBy, type JobResult } from "../job.ts";
import type { Inputs } from "./inputs.ts";
import type { Existing, OutputFolder } from "./output_folder.ts";
import { longName } from "./output_names.ts";
import { type Claim, mayHaveContentName, type Owners, possibleFiles } from "./owners.ts";
import { contentName, type Source } from "./source.ts";

/** A source and its output; with a result, if there is nothing to convert. */
export interface Planned {
  source: string;
  output?: string;
  result?: JobResult;
  /** With a result: whether the file at `output` shows this source, or at least looks so. */
  showsSource?: boolean;
  /** Whether a file is there, to be replaced. */
  overwrite?: boolean;
  /** The source, if it is an image that was given a name. */
  input?: Source;
}

/** What may be done about a file in the way. */
export interface NamingRules {
  overwrite?: boolean;
  keepBoth?: boolean;
  /** Whether the run has several inputs. One of them that is in the way then makes for a longer name. */
  hasManyInputs: boolean;
}

/** A source that is left out, as a file that is not known to show it has its output's name. */
export const CONFLICT: JobResult = { status: "skipped", reason: "exists", conflict: true };
/** A source whose output is there. */
export const EXISTS: JobResult = { status: "skipped", reason: "exists" };

/** The result for an output whose name a folder has. */
export function folderInTheWay(path: string): JobResult {
  return failedBy(
    new ConvertError("file_system", `Cannot write "${path}": a folder has that name`),
  );
}

/** Whether an output folder holds nothing that could be a source's output, or be in its way. */
export function hasClearWay(source: Source, folder: OutputFolder): boolean {
  return !folder.find(source.preferred) && !mayHaveContentName(source, folder) &&
    possibleFiles(source, folder).length === 0;
}

function stranger(file: Existing): Claim {
  return { file, isSure: false, isStranger: true };
}

function planNew(source: Source, name: string, folder: OutputFolder): Planned {
  folder.take(name);
  return { source: source.path, output: folder.pathOf(name), input: source };
}

async function planByContent(source: Source, folder: OutputFolder): Promise<Planned> {
  for (let copy = 0;; copy++) {
    const name = await contentName(source, copy);
    if (folder.isFree(name)) return planNew(source, name, folder);
  }
}

/** Names the outputs of a run's files. */
export class Namer {
  readonly #inputs: Inputs;
  readonly #owners: Owners;
  readonly #rules: NamingRules;

  constructor(inputs: Inputs, owners: Owners, rules: NamingRules) {
    this.#inputs = inputs;
    this.#owners = owners;
    this.#rules = rules;
  }

  /** Plans sources that may want the same names. */
  async planFamily(family: Source[], folder: OutputFolder): Promise<Planned[]> {
    const claims = this.#needsOwners(family, folder)
      ? await this.#owners.find(family, folder)
      : new Map<Source, Claim>();
    const planned: Planned[] = [];
    const hindered: Source[] = [];
    for (const source of family) {
      const claim = claims.get(source);
      if (claim) planned.push(await this.#planClaimed(source, claim, folder));
      else if (folder.isFree(source.preferred)) {
        planned.push(planNew(source, source.preferred, folder));
      } else hindered.push(source);
    }
    for (const source of hindered) planned.push(await this.#planHindered(source, folder));
    return planned;
  }

  /** Plans a source whose output the user named. Its `name` is that one too. */
  async planNamed(source: Source, folder: OutputFolder): Promise<Planned> {
    const file = folder.find(source.preferred);
    if (!file) return planNew(source, source.preferred, folder);
    const claims = this.#replacesAnything
      ? undefined
      : await this.#owners.find([source], folder, () => [file]);
    const claim = claims?.get(source) ?? stranger(file);
    return await this.#planClaimed(source, claim, folder);
  }

  get #replacesAnything(): boolean {
    return Boolean(this.#rules.overwrite && !this.#rules.keepBoth);
  }

  #needsOwners(family: Source[], folder: OutputFolder): boolean {
    if (family.every((source) => hasClearWay(source, folder))) return false;
    const [first] = family;
    const isPlain = this.#replacesAnything && family.length === 1 && !first.naming;
    if (!isPlain || mayHaveContentName(first, folder)) return true;
    return possibleFiles(first, folder).some(({ name }) => name !== first.preferred);
  }

  async #planClaimed(source: Source, claim: Claim, folder: OutputFolder): Promise<Planned> {
    const { overwrite, keepBoth } = this.#rules;
    const { file, isSure, isStranger } = claim;
    if (!isSure && (keepBoth || source.naming === "by date")) {
      return await planByContent(source, folder);
    }
    folder.take(file.name);
    if (overwrite) return this.#planReplacing(source, file);
    const result = isSure ? EXISTS : CONFLICT;
    return {
      source: source.path,
      output: file.path,
      result,
      showsSource: !isStranger,
      input: source,
    };
  }

  #planReplacing(source: Source, file: Existing): Planned {
    const paths = { source: source.path, output: file.path, input: source };
    if (!this.#inputs.isSource(file.path)) return { ...paths, overwrite: true };
    return { ...paths, result: { status: "skipped", reason: "is_source" } };
  }

  /** Plans a source that has no output yet, and whose preferred name is not free. */
  async #planHindered(source: Source, folder: OutputFolder): Promise<Planned> {
    const { preferred, name, inPlace } = source;
    const file = folder.find(preferred);
    if (file?.info.isDirectory) {
      return {
        source: source.path,
        output: file.path,
        result: folderInTheWay(file.path),
        input: source,
      };
    }
    if (source.naming === "by date") return await planByContent(source, folder);
    const isAnothers = !file || folder.isTaken(preferred) || folder.isDownload(preferred) ||
      (this.#rules.hasManyInputs || source.naming) && this.#inputs.isSource(file.path);
    if (!isAnothers) return await this.#planClaimed(source, stranger(file), folder);

    const longer = longName(name, inPlace);
    if (folder.isFree(longer)) return planNew(source, longer, folder);
    // The longer name of a source that has been edited since is replaced, like any other.
    const earlier = !folder.isTaken(longer) &&
      possibleFiles(source, folder).find((f) => f.name === longer);
    if (earlier && this.#replacesAnything && !this.#inputs.isSource(earlier.path)) {
      return await this.#planClaimed(source, stranger(earlier), folder);
    }
    return await planByContent(source, folder);
  }
}
