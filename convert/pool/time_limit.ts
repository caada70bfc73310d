// How long an image may take. Waiting for a decoder's download is not part of that.
import { Timer } from "../../_core/timers.ts";
import { ConvertError } from "../error.ts";

/** A job that needs more bytes than this gets more time, in proportion. */
export const LARGE_JOB = 250e6;
/** A decoder that takes longer than this to load is being downloaded. */
const CACHED_SECONDS = 1.5;

/** The seconds that a job gets, once its memory is known. */
export function secondsFor(timeLimit: number, bytes: number): number {
  return timeLimit * Math.max(1, bytes / LARGE_JOB);
}

/** The failure of a job that took too long. */
export function timedOut(seconds: number): ConvertError {
  const shown = Number(seconds.toFixed(1));
  return new ConvertError(
    "timeout",
    `The conversion was stopped: it took more than ${shown} seconds`,
  );
}

/** Tells of a decoder's download, unless the timer is cancelled because it was in the cache. */
export function announceDownload(specifier: string, onNotice?: (message: string) => void): Timer {
  const message = `Fetching a decoder, ${specifier}; this is needed only once`;
  return new Timer(CACHED_SECONDS, () => onNotice?.(message));
}
