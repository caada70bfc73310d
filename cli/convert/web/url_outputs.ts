// Decides which file each downloaded picture gets, by the output folder's index.
import { createHash } from "node:crypto";
import {
  CONFLICT,
  type Download,
  EXISTS,
  folderInTheWay,
  type OutputFolder,
  type Planner,
} from "../../../convert/internal.ts";
import type { Job, JobResult, Outcome } from "../../../convert/mod.ts";
import { redactUrl } from "../../../http/mod.ts";
import type { ConvertFlags } from "../flags.ts";
import { longNameOf, shortNameOf, type Subject, UrlNames } from "./url_names.ts";

/** A task, but for its source. */
export type Settled = { output: string } & ({ job: Job } | { result: JobResult });

/** A picture's file, as far as that is known before the download. */
export interface Place {
  subject: Subject;
  name: string;
  /** The name's file is its own, or is another's of unknown origin; or there is none. */
  state: "own" | "unknown" | "free";
  /** With an unknown file: the name that the picture would get in an empty folder. */
  preferred?: string;
  /** What becomes of it, if it needs no download. */
  settled?: Settled;
  /** The URL that its JPEG was made of, if the index knows. */
  madeOf?: string;
}

/** A killed run loses at most this much of the index, and pays with downloads. */
const SAVE_MILLISECONDS = 2000;

function hashOf(...parts: (string | Uint8Array)[]): string {
  const hash = createHash("sha256");
  for (const part of parts) hash.update(part);
  return hash.digest("hex").slice(0, 32);
}

/** A numbered JPEG does not stand for a plain one, whatever its number. */
function keyOf({ url, prefix, edition = "" }: Subject): string {
  return hashOf(prefix ? "#" : "", edition, url.startsWith("data:") ? url : redactUrl(url));
}

/** What stays the same when a URL gets another token. */
function pictureOf({ url, prefix }: Subject, data: Uint8Array): string {
  return hashOf(
    url.startsWith("data:") ? prefix ?? "" : keyOf({ url: url.split("?")[0], prefix }),
    data,
  );
}

/** The output names of a run's downloads. */
export class UrlOutputs {
  readonly #planner: Planner;
  readonly #folder: OutputFolder;
  readonly #flags: ConvertFlags;
  readonly #names = new UrlNames();
  /** By output path, what goes into the index once it is written. */
  readonly #underWay = new Map<string, { subject: Subject; name: string; picture: string }>();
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
  findSettled(subject: Subject): Settled | undefined {
    const { overwrite, keepBoth } = this.#flags;
    const known = this.#folder.index.find(keyOf(subject));
    if (!known || overwrite || known.conflict && keepBoth) return undefined;
    if (!known.conflict) this.#folder.take(known.name);
    return { output: this.#folder.pathOf(known.name), result: known.conflict ? CONFLICT : EXISTS };
  }

  /** Whether a file of unknown origin has the name of this one's JPEG. */
  mayHave(subject: Subject): boolean {
    const name = shortNameOf(subject);
    return !this.#flags.overwrite && !!this.#folder.find(name) && !this.#isAnothers(name);
  }

  /** The result for a thumbnail, if the file that {@linkcode mayHave} found is its JPEG. */
  async recognise(subject: Subject, data: Uint8Array): Promise<Settled | undefined> {
    const name = shortNameOf(subject);
    const file = this.#folder.find(name);
    const [similarity] = await this.#planner.comparer.compare({ source: data }, [file!.path]);
    if (similarity !== "same" && similarity !== "alike" || this.#folder.isTaken(name)) {
      return undefined;
    }
    this.#folder.take(name);
    this.#record(subject, { name, size: file!.info.size, picture: pictureOf(subject, data) });
    return this.#ended(name, EXISTS);
  }

  /** Finds places for one page's pictures. Each is given as its files, the best first. */
  place(pictures: Subject[][]): Place[] {
    const preferred = this.#names.assign(pictures.map(([best]) => best));
    return pictures.map((files, i) => {
      const settled = files.map((file) => this.findSettled(file)).find(Boolean);
      const place = this.#placeOf(files, preferred[i]);
      if (place.state !== "unknown" && !settled) this.#folder.take(place.name);
      const isThere = place.state === "own" && !this.#flags.overwrite;
      return {
        ...place,
        madeOf: files.find((file) => this.#folder.index.find(keyOf(file)))?.url,
        settled: settled ?? (isThere ? this.#ended(place.name, EXISTS) : undefined),
      };
    });
  }

  /** The place for another file of the same picture. */
  moveTo(place: Place, subject: Subject): Place {
    if (subject.url === place.subject.url) return place;
    const stays = place.state === "own" || shortNameOf(subject) === shortNameOf(place.subject);
    return stays ? { ...place, subject } : this.place([[subject]])[0];
  }

  /** What a dry run, which downloads nothing, can say. */
  foresee(place: Place): Settled {
    const { overwrite, keepBoth } = this.#flags;
    if (place.state === "unknown" && !overwrite && !keepBoth) {
      return this.#ended(place.name, CONFLICT);
    }
    const isMoved = place.state === "unknown" && keepBoth;
    const name = isMoved ? this.#freeLongName(place.subject) : place.name;
    return { output: this.#folder.pathOf(name), job: { source: new Uint8Array() } };
  }

  /** What to do with a picture that has arrived. */
  async settle(place: Place, data: Uint8Array): Promise<Settled> {
    const { subject, subject: { url } } = place;
    const picture = pictureOf(subject, data);
    const name = url.startsWith("data:") ? undefined : new URL(url).pathname;
    const job = { source: data, name };
    // The same picture, whose URL has another token now; not one that another URL of this run has.
    const same = place.state === "own" ? undefined : this.#folder.index.findPicture(picture);
    const duplicate = same && !this.#folder.isTaken(same.name) ? same : undefined;
    const final = duplicate
      ? { name: duplicate.name, state: "own" }
      : await this.#identify(place, job);

    const file = final.state === "free" ? undefined : this.#folder.find(final.name);
    const path = this.#folder.pathOf(final.name);
    if (file?.info.isDirectory) return this.#ended(final.name, folderInTheWay(path));
    if (file && !this.#flags.overwrite) {
      const conflict = final.state === "unknown" || undefined;
      this.#record(subject, { name: final.name, size: file.info.size, picture, conflict });
      return this.#ended(final.name, conflict ? CONFLICT : EXISTS);
    }
    if (file && this.#planner.inputs.isSource(path)) {
      return this.#ended(final.name, { status: "skipped", reason: "is_source" });
    }
    this.#folder.take(final.name);
    this.#underWay.set(path, { subject, name: final.name, picture });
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
    this.#record(entry.subject, {
      name: entry.name,
      size: outcome.bytesOut,
      picture: entry.picture,
    });
  }

  /** Writes the index. */
  save(): void {
    this.#folder.index.save();
    this.#savedAt = performance.now();
  }

  #record(subject: Subject, download: Download): void {
    this.#folder.index.record(keyOf(subject), download);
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

  #freeLongName(subject: Subject): string {
    let attempt = 0;
    while (!this.#folder.isFree(longNameOf(subject, attempt))) attempt++;
    return longNameOf(subject, attempt);
  }

  #placeOf(files: Subject[], preferred: string): Place {
    const folder = this.#folder;
    const [subject] = files;
    for (const file of files) {
      const known = folder.index.find(keyOf(file));
      if (known && !known.conflict) return { subject, name: known.name, state: "own" };
      const long = longNameOf(file);
      if (folder.find(long)?.info.isFile) return { subject, name: long, state: "own" };
    }
    // It had the short name, if it was alone on its page before.
    const short = shortNameOf(subject);
    if (folder.find(short) && !this.#isAnothers(short)) {
      return { subject, name: short, state: "unknown", preferred };
    }
    const isFree = folder.isFree(preferred) && !this.#isAnothers(preferred);
    return { subject, name: isFree ? preferred : this.#freeLongName(subject), state: "free" };
  }

  /** Settles whose a file of unknown origin is, by comparing it with the picture. */
  async #identify(place: Place, job: Job): Promise<Pick<Place, "name" | "state">> {
    const { subject, name, state, preferred } = place;
    if (state !== "unknown") return place;
    const { overwrite, keepBoth } = this.#flags;
    const wantsAnother = preferred !== name || this.#folder.isTaken(name);
    if (overwrite && !keepBoth && !wantsAnother) return place;
    const [similarity] = await this.#planner.comparer.compare(job, [this.pathOf(place)]);
    // Other options or an earlier release give other bytes; but so may a rival's similar picture.
    const isOwn = similarity === "same" || similarity === "alike" && !wantsAnother;
    if (isOwn && !this.#folder.isTaken(name)) {
      this.#folder.take(name);
      return { name, state: "own" };
    }
    // With a picture that cannot be converted, the job will say why.
    if (similarity === "unknown" || keepBoth || wantsAnother) {
      return { name: this.#freeLongName(subject), state: "free" };
    }
    return place;
  }
}
