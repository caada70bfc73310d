// What submitters and workers agree on. Jobs may outlive the release that wrote them.
import type { JobResult } from "../job.ts";
import type { ImageOptions } from "../options.ts";

/** The name of the BullMQ queue. */
export const QUEUE_NAME = "image-to-jpeg";

/** The version of the jobs that this release writes. */
export const JOB_VERSION = 1;

/** A job as it is stored in Redis. */
export interface StoredJob {
  version: number;
  /** Absolute paths, the same on every machine. */
  source: string;
  output: string;
  overwrite: boolean;
  /** `sync` travels here, so that a worker that does not know it refuses the job. */
  options: ImageOptions & { sync?: boolean };
  /** The id of the submitter, whose list of replies gets the result. */
  submitter: string;
  /** Whether the submitter keeps a key while it listens. Those of earlier releases do not. */
  marksListening?: boolean;
}

/** An entry in a submitter's list of replies. */
export interface Reply {
  id: string;
  result: JobResult;
}

/** The key of a submitter's list of replies. */
export function repliesKey(submitter: string): string {
  return `${QUEUE_NAME}:replies:${submitter}`;
}

/** The key that says that a submitter still collects its replies. Its value is `JOB_VERSION`. */
export function listeningKey(submitter: string): string {
  return `${QUEUE_NAME}:listening:${submitter}`;
}

/** The keys of a submitter that was killed go after this many seconds. */
export const KEY_LIFE = 600;

/** A worker's name says how many jobs it takes at once, so that submitters can keep it fed. */
export function workerName(capacity: number): string {
  return `takes-${capacity}`;
}

/** The inverse of `workerName`, from the name of a worker's connection. */
export function capacityOf(connectionName = ""): number {
  return Number(/takes-(\d+)$/.exec(connectionName)?.[1] ?? 1);
}
