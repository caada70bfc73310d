import type { HttpErrorCode } from "../http/mod.ts";

/** Why a page or an image could not be had. */
export type CrawlErrorCode =
  | HttpErrorCode
  | "private_address"
  | "not_an_image"
  | "out_of_scope"
  | "permission";

/** The one error of this module. */
export class CrawlError extends Error {
  /** Always `"CrawlError"`. */
  override readonly name = "CrawlError";
  /** The kind of failure. Codes are stable; messages may be reworded. */
  readonly code: CrawlErrorCode;

  /** Makes an error of a kind. */
  constructor(code: CrawlErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}
