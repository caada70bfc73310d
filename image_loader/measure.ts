// What the crawler and the planner ask of a file's headers. Neither fails on a damaged file: that is
// reported when the file is converted.
import type { Size } from "../_core/pixels.ts";
import { turned } from "./_metadata/change.ts";
import { orientationOf } from "./_metadata/exif.ts";
import { asImageError, ImageError } from "./error.ts";
import {
  type ProbeResult,
  type ProbeSource,
  runProbe,
  startOfFile,
  wholeFile,
} from "./run_probe.ts";

const QUARTER_TURN = 6;

function unlessDamaged<T>(work: Promise<T>): Promise<T | undefined> {
  return work.catch((error) => {
    if (asImageError(error) instanceof ImageError) return undefined;
    throw error;
  });
}

function tryProbe(source: ProbeSource): Promise<ProbeResult | undefined> {
  return unlessDamaged(runProbe(source));
}

/**
 * The upright sizes that a picture may have, by its bytes so far: none if they do not tell, and two
 * while a later part of the file may turn it.
 */
export async function possibleSizes(bytes: Uint8Array, part: "start" | "whole"): Promise<Size[]> {
  const result = await tryProbe(part === "whole" ? wholeFile(bytes) : startOfFile(bytes));
  if (result?.status === "needs bytes" && result.size) {
    const { size } = result;
    const orientations = size.orientation ? [size.orientation] : [1, QUARTER_TURN];
    return orientations.map((orientation) => turned(size, orientation));
  }
  if (result?.status !== "done" || !result.facts.size) return [];
  const { size, orientation, metadata } = result.facts;
  const { exif } = orientation === "exif" ? await metadata() : {};
  return [turned(size, orientationOf(orientation, exif))];
}

/** Whether a whole file has an image's headers. */
export async function hasImageHeader(bytes: Uint8Array): Promise<boolean> {
  return (await tryProbe(wholeFile(bytes)))?.status === "done";
}

/** How many pages, frames or images a file has. One that is damaged has 1. */
export async function countPages(bytes: Uint8Array): Promise<number> {
  const result = await tryProbe(wholeFile(bytes));
  if (result?.status !== "done") return 1;
  if (result.facts.pages !== undefined) return result.facts.pages;
  const { readHeader } = await import("./open_image.ts");
  return (await unlessDamaged(readHeader(bytes, {})))?.pages.count || 1;
}
