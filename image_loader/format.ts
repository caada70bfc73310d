// What a format gives to the table in `formats.ts`, and what it gets from it.
import type { Deadline } from "./deadline.ts";
import type { ImageFile } from "./image_file.ts";
import type { Opening } from "./opening.ts";
import type { Probing } from "./probing.ts";

/** What a format gets with a file. */
export interface OpenContext {
  /** Which of its pictures, from 0. */
  readonly page: number;
  readonly deadline: Deadline;
  /** The coders that ImageMagick is allowed to use. */
  readonly magickCoders: readonly string[];
  /** For a picture inside this one: its format, if it has one. */
  sniffEmbedded(bytes: Uint8Array, name?: string): string | undefined;
  /** Opens a picture inside this one. */
  openEmbedded(bytes: Uint8Array): Promise<ImageFile>;
}

/** The result of a format's `open`. */
export type Opened = Opening<ImageFile>;

/** A format. Only `sniff` is loaded at the start. */
export interface Format {
  /** The extensions of its files, with spaces between them. */
  readonly extensions: string;
  /** Whether a folder job skips such a file when it cannot be read, instead of failing. */
  readonly isOptional?: boolean;
  /** The names of the ImageMagick coders that its `open` uses. */
  readonly magickCoders?: readonly string[];
  /** Whether a file that starts with these bytes is of this format. */
  sniff(start: Uint8Array, name: string): boolean;
  /** Loads what reads a file's headers, with no library. */
  probe(): Promise<{ probe(bytes: Uint8Array): Probing }>;
  /** Loads what opens a picture. That must allocate nothing that grows with the picture's size. */
  open(): Promise<{ open(bytes: Uint8Array, context: OpenContext): Opened | Promise<Opened> }>;
}
