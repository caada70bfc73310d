// --watch: one ordinary run for what is there, and then one for each batch of files that arrive.
import { files } from "../../../_host/mod.ts";
import {
  addTo,
  emptySummary,
  familyOf,
  isWithin,
  join,
  matcherFor,
} from "../../../convert/extra_internal.ts";
import { attempt, realPathOf, type Selection, splitPath } from "../../../convert/internal.ts";
import type { Outcome, Summary } from "../../../convert/mod.ts";
import { UsageError } from "../../_flags/flags.ts";
import type { Arguments } from "../arguments.ts";
import { Arrivals } from "./arrivals.ts";

/** What a watch needs of the command. */
export interface Watching {
  recursive?: boolean;
  exclude?: string[];
  signal: AbortSignal;
  onNotice(message: string): void;
  onResult(outcome: Outcome): void;
  /** Runs the command on some of its files. */
  convert(selection: Selection, onResult: (outcome: Outcome) => void): Promise<unknown>;
}

/** How a file fails that is still being written. */
const CUT_SHORT = ["damaged", "not_an_image"];

function mayBeCutShort(outcome: Outcome): boolean {
  if (outcome.status === "failed") return CUT_SHORT.includes(outcome.code);
  return outcome.status === "skipped" && outcome.unsupported === true;
}

/** Our own outputs arrive too, and so does a source whose permissions were changed. */
function isNoNews(outcome: Outcome): boolean {
  if (outcome.status !== "skipped" || outcome.conflict || "deleted" in outcome) return false;
  return outcome.reason === "is_output" || outcome.reason === "exists";
}

function familyAt(path: string): string {
  const { folder, name } = splitPath(path);
  return folder + familyOf(name);
}

/** The files that have arrived, the folders on the way to them, and the files that may want their names. */
function selectionOf(arrived: Map<string, boolean>, arrivals: Arrivals): Selection {
  const families = new Set([...arrived.keys()].map(familyAt));
  const folders = new Set<string>();
  for (const path of arrived.keys()) {
    let { folder } = splitPath(path);
    for (; folder && !folders.has(folder); folder = splitPath(folder).folder) folders.add(folder);
  }
  return {
    isSeen: (path) =>
      folders.has(join(path, "")) || families.has(familyAt(path)) && !arrivals.isOnItsWay(path),
    isDue: (path) => arrived.has(path) || folders.has(join(path, "")),
  };
}

/** Converts what is there and what arrives, until the signal. */
export async function watch({ inputs, output }: Arguments, watching: Watching): Promise<Summary> {
  const { recursive, exclude = [], signal, onNotice } = watching;
  const other = inputs.find((input) => !attempt(() => files.stat(input).isDirectory));
  if (other !== undefined) throw new UsageError(`--watch is for folders, and "${other}" is none`);
  const isExcluded = matcherFor(exclude);
  const realOutput = output && realPathOf(output);
  const isApart = realOutput && !inputs.some((input) => isWithin(realPathOf(input), realOutput));
  const isWanted = (path: string): boolean =>
    !isExcluded(path) && !(isApart && isWithin(realPathOf(path), realOutput));
  using arrivals = new Arrivals(inputs, { recursive, isWanted, onNotice });
  const summary = emptySummary();
  function report(outcome: Outcome): void {
    addTo(summary, outcome);
    watching.onResult(outcome);
  }

  await watching.convert({ isSeen: (path) => arrivals.isSettled(path), isDue: () => true }, report);
  if (!signal.aborted) onNotice(`Watching ${inputs.join(", ")}. Press Ctrl-C to stop.`);
  while (true) {
    const arrived = await arrivals.next(signal);
    if (signal.aborted) return summary;
    await watching.convert(selectionOf(arrived, arrivals), (outcome) => {
      const isFirstTry = arrived.get(outcome.source) === false;
      if (isFirstTry && mayBeCutShort(outcome)) arrivals.doubt(outcome.source);
      else if (!isNoNews(outcome)) report(outcome);
    });
  }
}
