// The damage that WebP's container and both of its codecs report.
import { trailingZeros } from "../../_core/bytes.ts";
import { damagedIn, TRUNCATED } from "../error.ts";

/** No encoder leaves this many zeros that the picture does not need: they are those of a broken copy. */
const MOST_PADDING = 32;

/** The error for a WebP that breaks the format. */
export const damaged = damagedIn("WebP");

/** Throws if a stream that has been decoded ends in the zeros of a broken copy. */
export function checkPadding(stream: Uint8Array, unreadBytes: number): void {
  const isZeroed = unreadBytes >= MOST_PADDING && trailingZeros(stream) >= 2 * MOST_PADDING;
  if (isZeroed) throw damaged(TRUNCATED);
}
