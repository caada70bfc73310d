import type { ImageErrorCode } from "../image_loader/mod.ts";

/** Why a conversion failed. */
export type ConvertErrorCode =
  | ImageErrorCode
  | "invalid_option"
  | "does_not_fit"
  | "location_kept"
  | "file_system"
  | "permission"
  | "timeout"
  | "crashed"
  | "cancelled"
  | "queue";

/** The one error that this module throws. */
export class ConvertError extends Error {
  /** Always `"ConvertError"`. */
  override readonly name = "ConvertError";
  /** The kind of failure. Codes are stable; messages may be reworded. */
  readonly code: ConvertErrorCode;

  /** Makes an error of a kind. */
  constructor(code: ConvertErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}
