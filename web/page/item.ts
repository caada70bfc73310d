// A file in the page's list, and what became of it.
import type { ImageOptions } from "../../convert/mod.ts";
import type { NamedBlob } from "./zip.ts";

/** A file's JPEG, or those of its pages. */
export interface Result {
  /** The first page, and its object URL. */
  jpeg: Blob;
  url: string;
  /** Every page. */
  files: NamedBlob[];
  /** The JPEG, or a ZIP file of several. */
  download: { name: string; url: string };
  width: number;
  height: number;
  notes: string[];
  /** The object URL of a small square of it. */
  thumbnail: string;
  /** What it was made with. */
  settings: ImageOptions;
}

/** A file in the list. */
export interface Item {
  file: File;
  /** Whether it came in a folder, where a file that is not an image is skipped quietly. */
  isInFolder: boolean;
  /** The JPEG's name, unlike any other in the list. */
  name: string;
  row: HTMLElement;
  state: "waiting" | "working" | "done" | "failed";
  work?: AbortController;
  result?: Result;
  failure?: string;
}
