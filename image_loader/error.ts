import { JpegError } from "../jpeg/internal.ts";

/** Why an image could not be loaded. */
export type ImageErrorCode = "not_an_image" | "unsupported" | "damaged" | "too_large";

/** The one error that this module throws. */
export class ImageError extends Error {
  /** Always `"ImageError"`. */
  override readonly name = "ImageError";
  /** The kind of failure. Codes are stable; messages may be reworded. */
  readonly code: ImageErrorCode;

  /** Makes an error whose message is "Cannot load `what`: `reason`". */
  constructor(code: ImageErrorCode, what: string, reason: string, options?: ErrorOptions) {
    super(`Cannot load ${what}: ${reason}`, options);
    this.code = code;
  }
}

/** The reason given for any file that stops early. */
export const TRUNCATED = "the file is truncated: its data ends before the picture does";

/** The reason given for compressed pixels that make no sense. */
export const CORRUPT = "the picture data is corrupt";

/** Makes the errors of one format, for files that break its rules. */
export function damagedIn(format: string): (reason: string) => ImageError {
  return (reason) => new ImageError("damaged", format, reason);
}

/** The error for working memory that cannot be had. */
export function outOfMemory(reason: string): ImageError {
  return new ImageError("too_large", "image", reason);
}

/** The error for a page, from 0, that a file does not have. */
export function noSuchPage(page: number, count: number): ImageError {
  return new ImageError("unsupported", `page ${page + 1}`, `the file has only ${count}`);
}

/** A file's page, from 0. */
export function pageOf<Page>(pages: Page[], page: number): Page {
  if (page >= pages.length) throw noSuchPage(page, pages.length);
  return pages[page];
}

/** Gives a failure of the JPEG decoder as this module's error. */
export function asImageError(error: unknown): unknown {
  if (!(error instanceof JpegError)) return error;
  const code = error.code === "too_large" || error.code === "unsupported" ? error.code : "damaged";
  return new ImageError(code, code === "too_large" ? "image" : "JPEG", error.reason, {
    cause: error,
  });
}

/** What a failure says of a library that could not be downloaded. */
export const NOT_FETCHED = "is not on this machine and could not be fetched";
