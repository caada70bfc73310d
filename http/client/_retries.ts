import { parseHttpDate } from "../_dates.ts";
import type { Hop } from "./_hop.ts";
import type { RequestOptions } from "./options.ts";

const IDEMPOTENT = ["GET", "HEAD", "PUT", "DELETE", "OPTIONS"];
const PASSING_STATUSES = [408, 429, 502, 503, 504];
/** A server that asks for a longer wait gets its answer passed on instead. */
const LONGEST_WAIT = 60;

function retryAfter(header: string | null | undefined): number | undefined {
  const seconds = /^\d+$/.test(header ?? "")
    ? Number(header)
    : (parseHttpDate(header) - Date.now()) / 1000;
  return Number.isNaN(seconds) ? undefined : Math.max(seconds, 0);
}

/** Seconds to wait before trying again, after `response` or a failed connection; or never. */
export function retryDelay(
  hop: Hop,
  { retries = 2, retryDelay = 0.25 }: RequestOptions,
  made: number,
  response?: Response,
): number | undefined {
  if (response && !PASSING_STATUSES.includes(response.status)) return undefined;
  if (made >= retries || !IDEMPOTENT.includes(hop.method) || hop.payload?.once) return undefined;
  // The jitter keeps clients that failed together from coming back together.
  const backOff = Math.min(LONGEST_WAIT, retryDelay * 2 ** made * (1 + Math.random() / 4));
  const seconds = retryAfter(response?.headers.get("retry-after")) ?? backOff;
  return seconds <= Math.min(LONGEST_WAIT, hop.deadlines.secondsLeft) ? seconds : undefined;
}
