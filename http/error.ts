/** Why a request failed, in the client or in a server. */
export type HttpErrorCode =
  | "invalid_url"
  | "invalid_option"
  | "connection"
  | "connect_timeout"
  | "read_timeout"
  | "write_timeout"
  | "total_timeout"
  | "tls"
  | "proxy"
  | "redirects"
  | "cancelled"
  | "too_large"
  | "decoding"
  | "file"
  | "status";

/** The one error that this module throws. A server answers with its `status`, if it has one. */
export class HttpError extends Error {
  /** Always `"HttpError"`. */
  override readonly name = "HttpError";
  /** The kind of failure. Codes are stable; messages may be reworded. */
  readonly code: HttpErrorCode;
  /** The cause alone, without the request that a client's `message` starts with. */
  readonly reason: string;
  /** The status that was received, or that should be sent. */
  readonly status?: number;

  /** Makes an error whose message is `reason`, after "Cannot `action`: " if there is an action. */
  constructor(
    code: HttpErrorCode,
    reason: string,
    details: { action?: string; status?: number; cause?: unknown } = {},
  ) {
    super(
      details.action ? `Cannot ${details.action}: ${reason}` : reason,
      "cause" in details ? { cause: details.cause } : {},
    );
    this.code = code;
    this.reason = reason;
    this.status = details.status;
  }
}
