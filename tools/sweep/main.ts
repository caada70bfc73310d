// Converts every image in a folder, and compares each JPEG with what an independent decoder and the
// last release show: deno task sweep FOLDER [--release COMMIT] [--output FOLDER]
import { readdirSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import { parseArgs } from "node:util";
import { Cache } from "./cache.ts";
import { FILES_PER_SHEET, writeContactSheet } from "./contact_sheet.ts";
import { checkOut, convertAll, ROOT } from "./conversions.ts";
import { closeDecoders, decodersFor, missingDecoders } from "./decoders.ts";
import { CHANGE, type Finding, judge, VERDICT } from "./verdict.ts";

const LAST_RELEASE = "60bee12";

function imagesIn(folder: string): string[] {
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name))
    .filter((file) => decodersFor(file).length > 0)
    .sort();
}

/** Puts into the cache what a release makes of the files. */
async function askRelease(commit: string, files: string[], cache: Cache): Promise<void> {
  const unknown = files.filter((file) => cache.get(commit, file) === undefined);
  if (unknown.length === 0) return;
  const root = Deno.makeTempDirSync({ prefix: "sweep-" });
  try {
    await checkOut(commit, root);
    const conversions = await convertAll(root, unknown);
    for (const [file, { appearance }] of conversions) cache.set(commit, file, appearance);
  } finally {
    Deno.removeSync(root, { recursive: true });
  }
}

function describe({ file, verdict, change, reference, ours }: Finding, folder: string): string {
  const difference = reference?.difference && `${reference.name}: ${reference.difference}`;
  const facts = [difference, ...ours.remarks].filter(Boolean).join("; ");
  const line = `${verdict}${change ? `, ${change}` : ""}: ${relative(folder, file)}  ${facts}`;
  return line.replace(/\p{Cc}/gu, "?");
}

function printCounts(meanings: Record<string, string>, kinds: (string | undefined)[]): void {
  for (const [kind, meaning] of Object.entries(meanings)) {
    const count = kinds.filter((each) => each === kind).length;
    console.log(`${String(count).padStart(6)} ${meaning} (${kind})`);
  }
}

async function writeSheets(findings: Finding[], output: string): Promise<void> {
  for (const name of readdirSync(output)) {
    if (/^sheet-\d+\.png$/.test(name)) Deno.removeSync(join(output, name));
  }
  for (let first = 0; first < findings.length; first += FILES_PER_SHEET) {
    const path = join(output, `sheet-${1 + first / FILES_PER_SHEET}.png`);
    await writeContactSheet(findings.slice(first, first + FILES_PER_SHEET), path);
    console.log(`Contact sheet: ${path}`);
  }
}

/** Returns whether nothing needs a closer look. */
async function sweep(folder: string, release: string, output: string): Promise<boolean> {
  const files = imagesIn(folder);
  const cache = new Cache(join(output, "cache"));
  await askRelease(release, files, cache);
  const findings: Finding[] = [];
  for (const [file, ours] of await convertAll(ROOT, files)) {
    findings.push(await judge(file, ours, cache.get(release, file) ?? null, cache));
  }
  await closeDecoders();
  const notable = findings.filter(({ verdict, change }) => verdict !== "same" || change)
    .sort((a, b) => a.verdict.localeCompare(b.verdict) || a.file.localeCompare(b.file));
  for (const finding of notable) console.log(describe(finding, folder));
  console.log(`\nOf ${findings.length} files:`);
  printCounts(VERDICT, findings.map(({ verdict }) => verdict));
  printCounts(CHANGE, findings.map(({ change }) => change));
  await writeSheets(notable.filter(({ ours, release }) => ours.appearance || release), output);
  return !findings.some(({ verdict, change }) => verdict === "silent" || change === "lost");
}

const { positionals, values } = parseArgs({
  allowPositionals: true,
  options: {
    release: { type: "string", default: LAST_RELEASE },
    output: { type: "string", default: join(ROOT, "out/sweep") },
  },
});
if (positionals.length !== 1) {
  console.error("Usage: deno task sweep FOLDER [--release COMMIT] [--output FOLDER]");
  Deno.exit(2);
}
const missing = missingDecoders();
if (missing.length > 0) console.log(`Not installed, and so not asked: ${missing.join(", ")}`);
// A task runs in the checkout's root, wherever it was typed.
const typedIn = Deno.env.get("INIT_CWD") ?? ".";
const [folder, output] = [positionals[0], values.output].map((path) => resolve(typedIn, path));
Deno.exit(await sweep(folder, values.release, output) ? 0 : 1);
