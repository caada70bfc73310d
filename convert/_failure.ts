// Turns whatever was thrown into a ConvertError that a user can act on.
import { isRefusal } from "../_core/refusal.ts";
import { files, host } from "../_host/mod.ts";
import { ImageError } from "../image_loader/internal.ts";
import { ConvertError } from "./error.ts";

/** A failure of reading or writing. `action` is what could not be done, such as "read the file". */
export function fileFailure(action: string, cause: unknown): ConvertError {
  if (cause instanceof ConvertError || cause instanceof ImageError || host.isDenied(cause)) {
    return asConvertError(cause);
  }
  const reason = files.reasonOf(cause);
  return new ConvertError(
    "file_system",
    `Cannot ${action}: ${reason[0].toLowerCase()}${reason.slice(1)}`,
    { cause },
  );
}

/** Runs a file operation, explaining its failure. */
export function onFiles<T>(action: string, operation: () => T): T {
  try {
    return operation();
  } catch (cause) {
    throw fileFailure(action, cause);
  }
}

/** Any failure. One that we did not foresee counts as a crash. */
export function asConvertError(cause: unknown): ConvertError {
  if (cause instanceof ConvertError) return cause;
  // An error from outside a test's sandbox is no instance of its `Error`.
  const message = String(Object(cause).message ?? cause);
  if (cause instanceof ImageError) return new ConvertError(cause.code, message, { cause });
  // Such a message names the cure.
  if (host.isDenied(cause) || isRefusal(cause)) {
    return new ConvertError("permission", message, { cause });
  }
  return new ConvertError("crashed", `The conversion crashed: ${message}`, { cause });
}
