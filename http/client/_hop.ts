// One request and its answer, as the session and the transports hand them to each other.
import type { Deadlines } from "./_deadlines.ts";
import type { Payload } from "./_payload.ts";

/** One request, ready to be sent. */
export interface Hop {
  method: string;
  url: URL;
  headers: Headers;
  payload?: Payload;
  decode: boolean;
  deadlines: Deadlines;
}

/** A response, and the codings that its body still has, in the order of their application. */
export interface Arrival {
  response: Response;
  codings: string[];
}

/** Statuses whose responses cannot have a body. */
export const BODILESS: number[] = [101, 204, 205, 304];

/** The codings that a response names. */
export function codingsOf({ headers }: Response): string[] {
  return headers.get("content-encoding")?.toLowerCase().split(/\s*,\s*/) ?? [];
}
