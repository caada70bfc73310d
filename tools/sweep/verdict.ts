// Judges a conversion by what other decoders, and the last release, make of the same file.
import { kindLeftOut } from "../../convert/internal.ts";
import { type Appearance, differenceOf, scaledLike } from "./appearance.ts";
import type { Cache } from "./cache.ts";
import type { Conversion } from "./conversions.ts";
import { decodersFor, show } from "./decoders.ts";

/** How a conversion compares with the independent decoders. */
export const VERDICT = {
  same: "look the same",
  disputed: "look the same in one decoder, but not in another",
  warned: "differ, with a warning",
  silent: "DIFFER, WITH NO WARNING",
  unchecked: "convert, but no other decoder opens them",
  refused: "are refused, though another decoder opens them",
  unreadable: "are refused by all",
} as const;

/** How it compares with the last release. */
export const CHANGE = {
  changed: "look different from the release's",
  gained: "were refused by the release",
  lost: "ARE REFUSED, BUT WERE CONVERTED BY THE RELEASE",
} as const;

/** All that is known of one file. */
export interface Finding {
  file: string;
  ours: Conversion;
  verdict: keyof typeof VERDICT;
  /** The first decoder that opened it. */
  reference?: { name: string; appearance: Appearance; difference?: string };
  release: Appearance | null;
  change?: keyof typeof CHANGE;
}

async function* referencesOf(
  file: string,
  cache: Cache,
): AsyncGenerator<{ name: string; appearance: Appearance; isScaled?: boolean }> {
  let isOpened = false;
  for (const decoder of decodersFor(file)) {
    if (decoder.isLastResort && isOpened) continue;
    let appearance = cache.get(decoder.name, file);
    if (appearance === undefined) {
      appearance = await show(decoder, file);
      cache.set(decoder.name, file, appearance);
    }
    isOpened ||= appearance !== null;
    if (appearance) yield { name: decoder.name, appearance, isScaled: decoder.isScaled };
  }
}

async function compare(
  file: string,
  { appearance, remarks }: Conversion,
  cache: Cache,
): Promise<Pick<Finding, "verdict" | "reference">> {
  let first: Finding["reference"];
  for await (const reference of referencesOf(file, cache)) {
    if (!appearance) return { verdict: "refused", reference };
    const ours = reference.isScaled ? scaledLike(appearance, reference.appearance) : appearance;
    const difference = differenceOf(ours, reference.appearance);
    if (!difference) return { verdict: first ? "disputed" : "same", reference: first ?? reference };
    first ??= { ...reference, difference };
  }
  if (!first) return { verdict: appearance ? "unchecked" : "unreadable" };
  // That a gain map or a further page was left out does not excuse a wrong picture.
  const isWarned = remarks.some((remark) => !kindLeftOut(remark));
  return { verdict: isWarned ? "warned" : "silent", reference: first };
}

function changeOf(ours: Appearance | null, release: Appearance | null): Finding["change"] {
  if (ours && release) return differenceOf(ours, release) ? "changed" : undefined;
  if (ours) return "gained";
  return release ? "lost" : undefined;
}

/** Judges one file. */
export async function judge(
  file: string,
  ours: Conversion,
  release: Appearance | null,
  cache: Cache,
): Promise<Finding> {
  const change = changeOf(ours.appearance, release);
  return { file, ours, release, change, ...await compare(file, ours, cache) };
}
