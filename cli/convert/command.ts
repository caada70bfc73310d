import { program } from "../../_host/program.ts";
import { concatBytes } from "../../_core/bytes.ts";
import { arrayOf } from "../../_core/web_shims.ts";
import {
  folderOf,
  imageOptionsOf,
  namesJpeg,
  type Planner,
  type RunExtras,
  runFiles,
  type Selection,
} from "../../convert/internal.ts";
import {
  countFiles,
  type Outcome,
  Pool,
  type RunOptions,
  runTasks,
  type Summary,
  type Task,
} from "../../convert/mod.ts";
import {
  type Arguments,
  expand,
  interpretArguments,
  isUrl,
  isWebInput,
  statOf,
} from "./arguments.ts";
import { CONVERT_FLAGS, type ConvertFlags } from "./flags.ts";
import { type Command, UsageError } from "../_flags/flags.ts";
import { allowGarbageCollection, LONG_BATCH } from "../_process/garbage.ts";
import { load } from "../_load.ts";
import { requirePermission } from "../_process/permissions.ts";
import { Reporter } from "../_report/reporter.ts";
import { listenForStop } from "../_process/signals.ts";
import { write } from "../_report/terminal.ts";

type UrlModule = typeof import("./web/downloads.ts");
type ExtrasModule = typeof import("./extras.ts");
type InfoModule = typeof import("./info.ts");
type WatchModule = typeof import("./watch/watch.ts");
type CompletionsModule = typeof import("../_flags/completions.ts");
type QueueModule = typeof import("../_queue.ts");

const STOPPING = "Stopping after the images under way. Press Ctrl-C again to stop at once.";
const QUEUE_IS_FOR_FILES =
  "--queue is for files that the workers can see, not for a URL, a page or stdin";

async function convertStdin(
  output: string | undefined,
  options: ConvertFlags & RunOptions,
  onNotice: (message: string) => void,
): Promise<Summary> {
  if (options.queue !== undefined) throw new UsageError(QUEUE_IS_FOR_FILES);
  if (output !== undefined && output !== "-") {
    throw new UsageError(
      "With input from stdin, the JPEG is written to stdout: redirect it with >",
    );
  }
  if (options.allPages) {
    throw new UsageError("stdout takes one JPEG: choose it with --page, not --all-pages");
  }
  if (program.stdout.isTerminal()) {
    throw new UsageError("A JPEG cannot be shown in a terminal: redirect it with > out.jpg");
  }
  const source = concatBytes(await arrayOf(program.read()));
  const { onResult, signal: _, ...flags } = options;
  await using pool = new Pool({ ...flags, onNotice });
  return await runTasks(
    [{ source: "stdin", output: "stdout", job: { source, options: imageOptionsOf(flags) } }],
    pool,
    {
      dryRun: flags.dryRun,
      onResult(outcome): void {
        if (outcome.status === "converted") write(program.stdout, outcome.data!);
        onResult?.(outcome);
      },
    },
  );
}

function requirePermissions(files: string[], output: string | undefined, dryRun?: boolean): void {
  const targets = output === undefined ? files : [output];
  for (const path of new Set([...files, ...targets])) {
    requirePermission({ name: "read", path }, `read "${path}"`);
  }
  if (dryRun) return;
  for (const path of targets) requirePermission({ name: "write", path }, `write to "${path}"`);
}

/** The files among the arguments and then those of the list. URLs and pages go into `urls` instead. */
async function* withList(files: string[], list: string, urls: string[]): AsyncGenerator<string> {
  yield* files;
  const { readNameList } = await import("./name_list.ts");
  for await (const name of readNameList(list)) {
    if (isWebInput(name)) urls.push(name);
    else yield name;
  }
}

/** The flags that are only for files and folders, of those given. */
function fileFlagsOf({ name, deleteSources, watch, info }: ConvertFlags): string[] {
  const given = {
    "--name": name !== undefined,
    "--delete-sources": deleteSources,
    "--watch": watch,
    "--info": info,
  };
  return Object.entries(given).flatMap(([flag, isGiven]) => isGiven ? [flag] : []);
}

function requireFiles(inputs: string[], flags: ConvertFlags): void {
  const [flag] = fileFlagsOf(flags);
  if (!flag || !inputs.some((input) => input === "-" || isWebInput(input))) return;
  throw new UsageError(`${flag} is for files and folders, not for a URL, a page or stdin`);
}

/** The inputs and all names of the list, which must be files and folders. */
async function wholeList(inputs: string[], flags: ConvertFlags): Promise<string[]> {
  const urls: string[] = [];
  const { filesFrom } = flags;
  const paths = filesFrom === undefined ? inputs : await arrayOf(withList(inputs, filesFrom, urls));
  requireFiles([...inputs, ...urls], flags);
  return paths;
}

let resultCount = 0;

/** Converts files, folders and URLs, as one batch. */
async function convertAll(
  { inputs, output, mayBeGlob }: Arguments,
  options: ConvertFlags & RunOptions,
  reporter: Reporter,
  given: RunExtras,
): Promise<Summary> {
  const { filesFrom, queue, timeout, dryRun } = options;
  const files = inputs.filter((input) => !isWebInput(input));
  const urls = inputs.filter(isWebInput);
  const hasFiles = files.length > 0 || filesFrom !== undefined;
  if (queue !== undefined && !hasFiles) throw new UsageError(QUEUE_IS_FOR_FILES);
  requirePermissions(files, output ?? (hasFiles ? undefined : "."), dryRun);

  const web = urls.length > 0 ? await load<UrlModule>("./convert/web/downloads.ts") : undefined;
  let downloads = web && new web.Downloads(options, reporter);
  for (const input of urls) {
    const why = `read the folder of "${input}"`;
    if (isUrl(input)) web!.checkUrl(input);
    else requirePermission({ name: "read", path: folderOf(input) }, why);
  }
  async function* moreTasks(planner: Planner): AsyncGenerator<Task> {
    if (urls.length === 0) return;
    downloads ??= new (await load<UrlModule>("./convert/web/downloads.ts")).Downloads(
      options,
      reporter,
    );
    yield* downloads.tasks(urls, output ?? ".", planner);
  }

  const onNotice = (message: string): void => reporter.note(message);
  await using runner = queue === undefined || dryRun
    ? undefined
    : await (await load<QueueModule>("./_queue.ts")).openQueue(queue, { timeout, onNotice });
  const known = inputs.length === 1 && files.length === 1 ? files[0] : files;
  let paths: string | string[] | AsyncIterable<string> = known;
  if (filesFrom !== undefined) {
    // What a later name is can decide another's output, and whether it may be deleted.
    const needsAll = given.arrange || given.carryOut;
    paths = needsAll ? await wholeList(files, options) : withList(files, filesFrom, urls);
  }
  const isOnlyFiles = urls.length === 0 && filesFrom === undefined;
  using _counting = isOnlyFiles && !options.allPages
    ? reporter.showTotal((signal) => countFiles(known, output, { ...options, signal }))
    : undefined;
  const onResult = (outcome: Outcome): void => {
    if (++resultCount === LONG_BATCH) allowGarbageCollection();
    downloads?.onResult(outcome);
    options.onResult?.(outcome);
  };
  try {
    const extras = {
      ...given,
      moreTasks: isOnlyFiles ? undefined : moreTasks,
      keepsBackup: mayBeGlob,
      convertsOnThisThread: urls.length === 0,
    };
    const summary = await runFiles(
      paths,
      output,
      { ...options, runner, onNotice, onResult },
      extras,
    );
    if (!reporter.hasSeenImage && urls.length === 0 && !options.signal?.aborted && !options.watch) {
      reporter.note(`No images in ${typeof paths === "string" ? paths : "the inputs"}`);
    }
    return summary;
  } finally {
    downloads?.[Symbol.dispose]();
  }
}

function checkUsage(flags: ConvertFlags, names: string[]): void {
  if (flags.shrinkToFit && flags.maxBytes === undefined) {
    throw new UsageError("--shrink-to-fit needs a size to fit, such as --max-bytes 200k");
  }
  if (names[0] === "info" && !flags.info && !statOf("info")) {
    throw new UsageError(`There is no file "info". Did you mean --info? Nothing was converted`);
  }
  const others = [...fileFlagsOf({ ...flags, info: false }), ...flags.output ? ["-o"] : []];
  if (flags.info && others.length > 0) {
    throw new UsageError(`--info converts nothing, so it does not go with ${others[0]}`);
  }
  if (flags.watch && flags.filesFrom !== undefined) {
    throw new UsageError("--watch is for folders that you name, not for --files-from");
  }
}

async function showInfo(flags: ConvertFlags, names: string[]): Promise<number> {
  if (names.length === 0 && flags.filesFrom === undefined) {
    throw new UsageError("Name the files or folders that --info is to show");
  }
  const paths = await wholeList(names.flatMap(expand), flags);
  for (const path of paths) requirePermission({ name: "read", path }, `read "${path}"`);
  return await (await load<InfoModule>("./convert/info.ts")).showInfo(paths, flags);
}

async function extrasFor(flags: ConvertFlags, { output }: Arguments): Promise<RunExtras> {
  if (flags.name === undefined && !flags.deleteSources) return {};
  if (flags.name !== undefined && output !== undefined && namesJpeg(output)) {
    throw new UsageError(`--name needs an output folder, and ${output} is a file's name`);
  }
  return (await load<ExtrasModule>("./convert/extras.ts")).extrasFor(flags);
}

/** Converts the inputs once, or with --watch until the signal. */
async function convertInputs(
  args: Arguments,
  flags: ConvertFlags & { signal: AbortSignal },
  reporter: Reporter,
): Promise<Summary> {
  const extras = await extrasFor(flags, args);
  const onResult = (outcome: Outcome): void => reporter.result(outcome);
  if (!flags.watch) return await convertAll(args, { ...flags, onResult }, reporter, extras);
  requirePermissions(args.inputs, args.output, flags.dryRun);
  const { watch } = await load<WatchModule>("./convert/watch/watch.ts");
  return await watch(args, {
    ...flags,
    onResult,
    onNotice: (message) => reporter.note(message),
    convert: (selection: Selection, onResult) =>
      convertAll(args, { ...flags, onResult }, reporter, { ...extras, ...selection }),
  });
}

async function run(given: ConvertFlags, names: string[]): Promise<number> {
  const flags = given.deleteSources ? { ...given, sync: true } : given;
  if (flags.completions) {
    const { completionsFor } = await load<CompletionsModule>("./_flags/completions.ts");
    write(program.stdout, completionsFor(flags.completions));
    return 0;
  }
  checkUsage(flags, names);
  if (flags.info) return await showInfo(flags, names);
  const args = interpretArguments(names, flags);
  requireFiles(args.inputs, flags);
  if (args.inputs[0] === "-") {
    using reporter = new Reporter(flags, program.stderr);
    const onResult = (outcome: Outcome): void => reporter.result(outcome);
    const onNotice = (message: string): void => reporter.note(message);
    const summary = await convertStdin(args.output, { ...flags, onResult }, onNotice);
    if (flags.json) return reporter.finish(summary);
    // A filter that worked has no summary.
    reporter.noteLeftOut();
    return Math.sign(summary.failed);
  }

  using stop = listenForStop();
  using reporter = new Reporter(flags);
  if (args.note) reporter.note(`note: ${args.note}`);
  stop.signal.onabort = () => reporter.note(STOPPING);
  const summary = await convertInputs(args, { ...flags, signal: stop.signal }, reporter);
  const status = reporter.finish(summary);
  if (!stop.signal.aborted) return status;
  if (!flags.watch) reporter.note("Stopped. Run the same command again to finish.");
  return stop.signal.reason;
}

/** Converts files, folders, web pages' pictures, or stdin. */
export const convertCommand: Command<ConvertFlags> = {
  usage: `Turns images into JPEGs.

Usage: image-to-jpeg <folder | file | URL | saved page | -> [output folder] [flags]
       image-to-jpeg <inputs>... -o <output folder> [flags]
       image-to-jpeg serve --help    conversion as a service and a web page
       image-to-jpeg worker --help   conversion on many machines

Without an output folder, a.png gives a.png.new.jpg beside it.
Sources are left as they are, unless you add --delete-sources.
Exit status: 0 when nothing failed, 1 when some image failed, 2 for wrong usage.
With --sync, it is also 1 when an image got no JPEG.`,
  examples: `  image-to-jpeg photos out                      every image in a folder
  image-to-jpeg *.HEIC -o out                   the files that you name
  image-to-jpeg photos out -r --max-width 1600  subfolders too, and smaller
  image-to-jpeg IMG_0001.heic out --strip-gps   one file, without its location
  image-to-jpeg photos --name "{name}"          a.jpg beside each a.heic
  image-to-jpeg photos --info                   sizes, dates and cameras
  image-to-jpeg https://example.com/story out   the pictures of a web page
  image-to-jpeg story.html out --main           a saved page's own pictures
  image-to-jpeg - -q 80 < a.png > a.jpg         from stdin to stdout`,
  flags: CONVERT_FLAGS,
  // deno-fmt-ignore
  common: [
    "output", "recursive", "name", "quality", "maxWidth", "maxHeight", "maxBytes", "strip", "stripGps",
    "overwrite", "dryRun", "info",
  ],
  run,
};
