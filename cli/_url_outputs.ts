// Decides which file each downloaded picture gets, by the output folder's index.
import { createHash } from "node:crypto";
import {
  CONFLICT,
  type Download,
  EXISTS,
  folderInTheWay,
  type OutputFolder,
  type Planner,
} from "../convert/internal.ts";
import { type Job, type JobResult, type Outcome, safeJpegName } from "../convert/mod.ts";
import { redactUrl } from "../http/mod.ts";
import type { ConvertFlags } from "./_convert_flags.ts";
import { lastSegment, UrlNames } from "./_url_names.ts";

/** A task, but for its source. */
type Settled = { output: string } & ({ job: Job } | { result: JobResult });

/** A picture's file, as far as that is known before the download. */
export interface Place {
  url: string;
  name: string;
  /** The name's file is its own, or is another's of unknown origin; or there is none. */
  state: "own" | "unknown" | "free";
  /** With an unknown file: the name that the picture would get in an empty folder. */
  preferred?: string;
  /** What becomes of it, if it needs no download. */
  settled?: Settled;
}

/** A killed run loses at most this much of the index, and pays with downloads. */
const SAVE_MILLISECONDS = 2000;

function hashOf(...parts: (string | Uint8Array)[]): string {
  const hash = createHash("sha256");
  for (const part of parts) hash.update(part);
  return hash.digest("hex").slice(0, 32);
}

function keyOf(url: string): string {
  return hashOf(url.startsWith("data:") ? url : redactUrl(url));
}

/** The name with a hash of the URL, which no other URL wants. */
function longNameOf(url: string, attempt = 0): string {
  return safeJpegName(lastSegment(url), attempt === 0 ? url : `${url} ${attempt}`);
}

/** The output names of a run's downloads. */
export class UrlOutputs {
  readonly #planner: Planner;
  readonly #folder: OutputFolder;
  readonly #flags: ConvertFlags;
  readonly #names = new UrlNames();
  /** By output path, what goes into the index once it is written. */
  readonly #underWay = new Map<string, { url: string; name: string; picture: string }>();
  #savedAt = performance.now();

  constructor(planner: Planner, folder: string, flags: ConvertFlags) {
    this.#planner = planner;
    this.#folder = planner.folderAt(folder);
    this.#flags = flags;
  }

  /** The path of a place. */
  pathOf({ name }: Place): string {
    return this.#folder.pathOf(name);
  }

  /** The result for a URL that the index knows, if it needs no download. */
  findSettled(url: string): Settled | undefined {
    const { overwrite, keepBoth } = this.#flags;
    const known = this.#folder.index.find(keyOf(url));
    if (!known || overwrite || known.conflict && keepBoth) return undefined;
    if (!known.conflict) this.#folder.take(known.name);
    return { output: this.#folder.pathOf(known.name), result: known.conflict ? CONFLICT : EXISTS };
  }

  /** Finds places for one page's pictures. */
  place(urls: string[]): Place[] {
    const preferred = this.#names.assign(urls);
    return urls.map((url, i) => {
      const settled = this.findSettled(url);
      const place = this.#placeOf(url, preferred[i]);
      if (place.state !== "unknown") this.#folder.take(place.name);
      const isThere = place.state === "own" && !this.#flags.overwrite;
      return {
        ...place,
        settled: settled ?? (isThere ? this.#ended(place.name, EXISTS) : undefined),
      };
    });
  }

  /** What a dry run, which downloads nothing, can say. */
  foresee(place: Place): Settled {
    const { overwrite, keepBoth } = this.#flags;
    if (place.state === "unknown" && !overwrite && !keepBoth) {
      return this.#ended(place.name, CONFLICT);
    }
    const name = place.state === "unknown" && keepBoth ? this.#freeLongName(place.url) : place.name;
    return { output: this.#folder.pathOf(name), job: { source: new Uint8Array() } };
  }

  /** What to do with a picture that has arrived. */
  async settle(place: Place, data: Uint8Array): Promise<Settled> {
    const { url } = place;
    const picture = hashOf(url.startsWith("data:") ? "" : keyOf(url.split("?")[0]), data);
    const name = url.startsWith("data:") ? undefined : new URL(url).pathname;
    const job = { source: data, name };
    // The same picture, whose URL has another token now; not one that another URL of this run has.
    const same = place.state === "own" ? undefined : this.#folder.index.findPicture(picture);
    const twin = same && !this.#folder.isTaken(same.name) ? same : undefined;
    const final = twin ? { name: twin.name, state: "own" } : await this.#identify(place, job);

    const file = final.state === "free" ? undefined : this.#folder.find(final.name);
    const path = this.#folder.pathOf(final.name);
    if (file?.info.isDirectory) return this.#ended(final.name, folderInTheWay(path));
    if (file && !this.#flags.overwrite) {
      const conflict = final.state === "unknown" || undefined;
      this.#record(url, { name: final.name, size: file.info.size, picture, conflict });
      return this.#ended(final.name, conflict ? CONFLICT : EXISTS);
    }
    if (file && this.#planner.inputs.isSource(path)) {
      return this.#ended(final.name, { status: "skipped", reason: "is_source" });
    }
    this.#folder.take(final.name);
    this.#underWay.set(path, { url, name: final.name, picture });
    const { sync } = this.#flags;
    const options = this.#planner.comparer.options;
    return {
      output: path,
      job: { ...job, output: path, overwrite: file !== undefined, sync, options },
    };
  }

  /** Enters a written file into the index. */
  onResult(outcome: Outcome): void {
    const entry = this.#underWay.get(outcome.output ?? "");
    if (!entry || outcome.status !== "converted") return;
    this.#underWay.delete(outcome.output!);
    this.#record(entry.url, { name: entry.name, size: outcome.bytesOut, picture: entry.picture });
  }

  /** Writes the index. */
  save(): void {
    this.#folder.index.save();
    this.#savedAt = performance.now();
  }

  #record(url: string, download: Download): void {
    this.#folder.index.record(keyOf(url), download);
    if (performance.now() - this.#savedAt > SAVE_MILLISECONDS) this.save();
  }

  #ended(name: string, result: JobResult): Settled {
    return { output: this.#folder.pathOf(name), result };
  }

  #isAnothers(name: string): boolean {
    const folder = this.#folder;
    if (folder.isTaken(name) || folder.isDownload(name)) return true;
    return folder.find(name) !== undefined && this.#planner.inputs.isSource(folder.pathOf(name));
  }

  #freeLongName(url: string): string {
    let attempt = 0;
    while (!this.#folder.isFree(longNameOf(url, attempt))) attempt++;
    return longNameOf(url, attempt);
  }

  #placeOf(url: string, preferred: string): Place {
    const folder = this.#folder;
    const known = folder.index.find(keyOf(url));
    if (known && !known.conflict) return { url, name: known.name, state: "own" };
    const long = longNameOf(url);
    if (folder.find(long)?.info.isFile) return { url, name: long, state: "own" };
    // It had the short name, if it was alone on its page before.
    const short = safeJpegName(lastSegment(url));
    if (folder.find(short) && !this.#isAnothers(short)) {
      return { url, name: short, state: "unknown", preferred };
    }
    const isFree = folder.isFree(preferred) && !this.#isAnothers(preferred);
    return { url, name: isFree ? preferred : this.#freeLongName(url), state: "free" };
  }

  /** Settles whose a file of unknown origin is, by comparing it with the picture. */
  async #identify(place: Place, job: Job): Promise<Pick<Place, "name" | "state">> {
    const { url, name, state, preferred } = place;
    if (state !== "unknown") return place;
    const { overwrite, keepBoth } = this.#flags;
    const wantsAnother = preferred !== name || this.#folder.isTaken(name);
    if (overwrite && !keepBoth && !wantsAnother) return place;
    const [likeness] = await this.#planner.comparer.compare(job, [this.pathOf(place)]);
    // Other options or an earlier release give other bytes; but so may a rival's similar picture.
    const isOwn = likeness === "same" || likeness === "alike" && !wantsAnother;
    if (isOwn && !this.#folder.isTaken(name)) {
      this.#folder.take(name);
      return { name, state: "own" };
    }
    // With a picture that cannot be converted, the job will say why.
    if (likeness === "unknown" || keepBoth || wantsAnother) {
      return { name: this.#freeLongName(url), state: "free" };
    }
    return place;
  }
}
