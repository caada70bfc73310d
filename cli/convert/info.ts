// --info: says what each input is, and converts nothing.
import { program } from "../../_host/program.ts";
import { type Probed, probeFiles } from "../../convert/extra_internal.ts";
import type { JobResult } from "../../convert/mod.ts";
import type { ImageInfo } from "../../image_loader/mod.ts";
import { printable, write, writeLine } from "../_report/terminal.ts";
import type { ConvertFlags } from "./flags.ts";

const HEADINGS = ["Format", "Size", "Pages", "Taken", "Camera", "Location", "File"];
/** Up to the seconds. */
const TIME_LENGTH = "2024-07-14T18:30:02".length;
const LONGEST_CAMERA = 40;

function cellsOf(source: string, info: ImageInfo): string[] {
  const { format, width, height, pages, takenAt, camera, hasLocation } = info;
  const taken = takenAt?.slice(0, TIME_LENGTH).replace("T", " ") ?? "-";
  const cells = [format, `${width}x${height}`, String(pages), taken];
  return [...cells, camera?.slice(0, LONGEST_CAMERA) ?? "-", hasLocation ? "yes" : "no", source]
    .map(printable);
}

/** The file's name is last, as its width on a terminal cannot be known. */
function tableOf(rows: string[][]): string {
  const widths = HEADINGS.map((_, i) =>
    rows.reduce((most, row) => Math.max(most, row[i].length), 0)
  );
  const lineOf = (row: string[]): string =>
    row.map((cell, i) => i === row.length - 1 ? cell : cell.padEnd(widths[i])).join("  ");
  return rows.map((row) => `${lineOf(row)}\n`).join("");
}

function troubleWith(source: string, result: JobResult): string | undefined {
  if (result.status === "failed") return `error: ${source}: ${result.message}`;
  if (result.status !== "skipped" || !result.unsupported) return undefined;
  return `left out: ${source}: ${result.message ?? "its format cannot be read"}`;
}

function lineOf(probed: Probed): object | undefined {
  const { source } = probed;
  if ("info" in probed) return { type: "info", source, ...probed.info };
  return troubleWith(source, probed.result)
    ? { type: "result", source, ...probed.result }
    : undefined;
}

/** Prints a table, or lines of JSON, and returns the exit status. */
export async function showInfo(
  paths: Iterable<string> | AsyncIterable<string>,
  { recursive, exclude, json, quiet }: ConvertFlags,
): Promise<number> {
  const onNotice = (message: string): void => {
    if (!quiet) writeLine(program.stderr, message.replace("converts", "shows"));
  };
  const rows = [HEADINGS];
  let hasFailed = false;
  for await (const probed of probeFiles(paths, { recursive, exclude, onNotice })) {
    const line = json && lineOf(probed);
    if (line) writeLine(program.stdout, JSON.stringify(line));
    if ("info" in probed) {
      if (!json) rows.push(cellsOf(probed.source, probed.info));
      continue;
    }
    const trouble = troubleWith(probed.source, probed.result);
    if (trouble) writeLine(program.stderr, trouble);
    hasFailed ||= probed.result.status === "failed";
  }
  if (rows.length > 1) write(program.stdout, tableOf(rows));
  else if (!json && !hasFailed) onNotice("No images in the inputs");
  return hasFailed ? 1 : 0;
}
