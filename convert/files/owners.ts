// Finds out which of the files in an output folder were made from which sources.
//
// A JPEG carries its source's time, which is quick to compare. Where time cannot tell, the source
// is converted again in memory. That is also done for a sample of each run, because files of
// different folders can share both name and time.
import { groupBy } from "../../_core/shims.ts";
import type { FileInfo } from "../../_host/mod.ts";
import type { Comparer, Similarity } from "./comparer.ts";
import type { Existing, OutputFolder } from "./output_folder.ts";
import { hashedName } from "./output_names.ts";
import { contentName, earlierNames, optionsFor, type Source } from "./source.ts";

/** A source's file. One that only looks like the source, and lacks its time, is not sure. */
export interface Claim {
  file: Existing;
  isSure: boolean;
  /** Whether it only has the name, and nothing says that it shows the source. */
  isStranger?: boolean;
}

/** The milliseconds to which file systems round times: exFAT, HFS+ and FAT among them. */
const ROUNDINGS = [1, 10, 1000, 2000];
/** A run's sample is its first sources, up to this many bytes. */
const SAMPLE_BYTES = 4e6;
/** What any comparison costs, in bytes of source. */
const LEAST_COST = 32e3;

/** Whether a file has the time of a source, as well as its file system can hold it. */
export function carriesTime({ mtime }: FileInfo, time: number): boolean {
  const stored = mtime?.getTime() ?? NaN;
  return ROUNDINGS.some((unit) => stored % unit === 0 && Math.abs(stored - time) < unit);
}

/** A source, and the files that may be its own. */
interface Case {
  source: Source;
  files: Existing[];
  /** Those that carry its time. */
  timely: Existing[];
  similarities?: Similarity[];
}

/** The evidence that a file is a source's, from the strongest to the weakest. */
const EVIDENCE: { isSure: boolean; holds(similarity: Similarity, isTimely: boolean): boolean }[] = [
  { isSure: true, holds: (similarity) => similarity === "same" },
  { isSure: true, holds: (similarity, isTimely) => isTimely && similarity === "alike" },
  { isSure: true, holds: (similarity, isTimely) => isTimely && similarity === "unknown" },
  { isSure: false, holds: (similarity) => similarity === "alike" },
];

/** The files that a source's earlier names stand for, but for those that are known to be others'. */
export function possibleFiles(source: Source, folder: OutputFolder): Existing[] {
  return earlierNames(source).flatMap((name) => folder.find(name) ?? [])
    .filter(({ name, info }) => !info.isDirectory && !folder.isDownload(name));
}

/** Whether a folder may hold the name that follows from a source's content. */
export function mayHaveContentName({ name, inPlace }: Source, folder: OutputFolder): boolean {
  return folder.hasOtherHash(hashedName(name, inPlace, ""));
}

/** Tells apart files whose names differ only in letter case, where the file system does. */
function identityOf({ name, info }: Existing): string {
  return `${info.ino}/${name.toLowerCase()}`;
}

/** Matches files to sources, over one run. */
export class Owners {
  readonly #comparer: Comparer;
  readonly #sample: Promise<unknown>[] = [];
  #sampleBytes = 0;
  /** Whether a source's name and time are not enough, as when such a file showed another picture. */
  #timeMisleads: boolean;

  /** With `comparesAll`, no file is taken for a source's by its time alone. */
  constructor(comparer: Comparer, comparesAll = false) {
    this.#comparer = comparer;
    this.#timeMisleads = comparesAll;
  }

  /** The file of each source of a family that has one. Their names are taken in `folder`. */
  async find(
    family: Source[],
    folder: OutputFolder,
    filesOf = possibleFiles,
  ): Promise<Map<Source, Claim>> {
    const claims = new Map<Source, Claim>();
    const claimed = new Set<string>();
    const claim = (source: Source, file: Existing, isSure: boolean): void => {
      if (claims.has(source) || claimed.has(identityOf(file))) return;
      claims.set(source, { file, isSure });
      claimed.add(identityOf(file));
      folder.take(file.name);
    };
    for (const source of family) {
      for (let copy = 0; !claims.has(source) && mayHaveContentName(source, folder); copy++) {
        const file = folder.find(await contentName(source, copy));
        if (!file) break;
        claim(source, file, true);
      }
    }

    const cases = family.filter((source) => !claims.has(source)).map((source): Case => {
      const files = filesOf(source, folder);
      return { source, files, timely: files.filter(({ info }) => carriesTime(info, source.time)) };
    }).filter(({ files }) => files.length > 0);
    const rivals = groupBy(cases.flatMap(({ timely }) => timely), identityOf);
    await Promise.all(cases.map((each) => {
      const isPlain = each.timely.length === 1 &&
        rivals.get(identityOf(each.timely[0]))!.length === 1;
      return isPlain && !each.source.hasCommonTime ? this.#spotCheck(each) : this.#compare(each);
    }));

    for (const { isSure, holds } of EVIDENCE) {
      for (const { source, files, timely, similarities } of cases) {
        const own = files.filter((file, i) =>
          holds(similarities?.[i] ?? "unknown", timely.includes(file))
        );
        for (const file of own) claim(source, file, isSure);
        // A second output of the same source is not in another's way by mistake either.
        if (isSure) own.forEach(({ name }) => folder.take(name));
      }
    }
    return claims;
  }

  /** Compares a case that time alone would settle, if it is in the sample or the sample failed. */
  async #spotCheck(each: Case): Promise<void> {
    if (this.#sampleBytes < SAMPLE_BYTES) {
      this.#sampleBytes += Math.max(each.source.size, LEAST_COST);
      const comparing = this.#compare(each);
      this.#sample.push(comparing);
      return await comparing;
    }
    if (this.#sample.length > 0) await Promise.all(this.#sample);
    this.#sample.length = 0;
    if (this.#timeMisleads) await this.#compare(each);
  }

  async #compare(each: Case): Promise<void> {
    const { source, files, timely } = each;
    const similarities = await this.#comparer.compare(
      { source: source.path, options: optionsFor(source, this.#comparer.options) },
      files.map(({ path }) => path),
    );
    // The next photo of a burst has the same name by date, has the same time, and looks alike.
    const mayBeTwin = source.naming === "by date" && source.hasCommonTime;
    each.similarities = mayBeTwin
      ? similarities.map((similarity) => similarity === "same" ? similarity : "different")
      : similarities;
    const isMisled = timely.every((file) => similarities[files.indexOf(file)] === "different");
    this.#timeMisleads ||= timely.length > 0 && isMisled;
  }
}
