// A download has no time that its JPEG could carry, so a hidden file in the output folder says
// which URL each JPEG came from. It holds only hashes, as a URL may carry a password or a token.
// Its loss costs one more download of each picture, and nothing else.
import { files } from "../../_host/mod.ts";
import { writeAtomically } from "./atomic_write.ts";
import { attempt, join } from "./paths.ts";

/** The index's name in its folder. */
export const INDEX_NAME = ".image-to-jpeg.json";
const VERSION = 1;

/** What is known of one URL. */
export interface Download {
  /** The name of its JPEG. */
  name: string;
  /** That file's size. If it has another now, it has been replaced. */
  size: number;
  /** A hash of the picture and of its URL without the query, which outlives a changing token. */
  picture: string;
  /** Whether the file is another picture's, which kept this one out. */
  conflict?: true;
}

function isDownload(value: unknown): value is Download {
  const { name, size, picture } = Object(value);
  return typeof name === "string" && /^[^/\\\0]+\.jpg$/.test(name) &&
    typeof size === "number" && typeof picture === "string";
}

/** The downloads of one folder, by the hash of their URLs. */
export class DownloadIndex {
  readonly #folder: string;
  readonly #byUrl = new Map<string, Download>();
  readonly #byName = new Map<string, Download>();
  readonly #byPicture = new Map<string, Download>();
  #isChanged = false;
  #isOfLaterRelease = false;

  constructor(folder: string) {
    this.#folder = folder;
    this.#read();
  }

  /** What became of a URL, if its file is still as it was. */
  find(urlHash: string): Download | undefined {
    return this.#ifIntact(this.#byUrl.get(urlHash));
  }

  /** The download that has the same picture. */
  findPicture(picture: string): Download | undefined {
    return this.#ifIntact(this.#byPicture.get(picture));
  }

  /** Whether a file is some URL's JPEG. */
  owns(name: string): boolean {
    return this.#ifIntact(this.#byName.get(name)) !== undefined;
  }

  /** Notes what became of a URL. A URL that had the same file for another picture loses it. */
  record(urlHash: string, download: Download): void {
    this.#add(urlHash, download);
    this.#isChanged = true;
  }

  /** Writes it, with what other runs have added meanwhile. A failure loses no picture. */
  save(): void {
    if (!this.#isChanged) return;
    this.#read();
    if (this.#isOfLaterRelease) return;
    const downloads = Object.fromEntries([...this.#byUrl].filter(([, d]) => this.#ifIntact(d)));
    const text = `${JSON.stringify({ version: VERSION, downloads })}\n`;
    const path = join(this.#folder, INDEX_NAME);
    attempt(() => writeAtomically(path, new TextEncoder().encode(text), { overwrite: true }));
    this.#isChanged = false;
  }

  #read(): void {
    const stored = attempt(() =>
      JSON.parse(new TextDecoder().decode(files.read(join(this.#folder, INDEX_NAME))))
    );
    this.#isOfLaterRelease = stored?.version > VERSION;
    if (stored?.version !== VERSION) return;
    for (const [urlHash, download] of Object.entries(Object(stored.downloads))) {
      if (!isDownload(download) || this.#byUrl.has(urlHash)) continue;
      const owner = download.conflict ? undefined : this.#byName.get(download.name);
      if (!owner || owner.picture === download.picture) this.#add(urlHash, download);
    }
  }

  #add(urlHash: string, download: Download): void {
    this.#byUrl.set(urlHash, download);
    if (download.conflict) return;
    this.#byName.set(download.name, download);
    this.#byPicture.set(download.picture, download);
  }

  #ifIntact(download?: Download): Download | undefined {
    if (!download) return undefined;
    const info = attempt(() => files.lstat(join(this.#folder, download.name)));
    const owner = download.conflict ? download : this.#byName.get(download.name);
    return info?.size === download.size && owner?.picture === download.picture
      ? download
      : undefined;
  }
}
