/** Why a JPEG could not be encoded or decoded. */
export type JpegErrorCode =
  | "invalid_option"
  | "invalid_image"
  | "damaged"
  | "unsupported"
  | "too_large"
  | "does_not_fit";

/** The one error that this module throws. */
export class JpegError extends Error {
  /** Always `"JpegError"`. */
  override readonly name = "JpegError";
  /** The kind of failure. Codes are stable; messages may be reworded. */
  readonly code: JpegErrorCode;
  /** The cause alone, without the failed action that `message` starts with. */
  readonly reason: string;

  /** Makes an error whose message is "Cannot `action` JPEG: `reason`". */
  constructor(code: JpegErrorCode, action: string, reason: string) {
    super(`Cannot ${action} JPEG: ${reason}`);
    this.code = code;
    this.reason = reason;
  }
}

/** The error for working memory that cannot be had. */
export function outOfMemory(reason: string): JpegError {
  return new JpegError("too_large", "process", reason);
}
