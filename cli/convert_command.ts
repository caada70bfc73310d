import {
  convertFiles,
  countFiles,
  Pool,
  type RunOptions,
  runTasks,
  type Summary,
} from "../convert/mod.ts";
import { CONVERT_FLAGS, type ConvertFlags } from "./_convert_flags.ts";
import { type Command, UsageError } from "./_flags.ts";
import { load } from "./_load.ts";
import { requirePermission } from "./_permissions.ts";
import { Reporter } from "./_reporter.ts";
import { listenForStop } from "./_signals.ts";
import { write } from "./_terminal.ts";

async function convertStdin(
  output: string | undefined,
  options: ConvertFlags & RunOptions,
): Promise<Summary> {
  if (output !== undefined && output !== "-") {
    throw new UsageError("The JPEG of stdin goes to stdout: redirect it with >");
  }
  if (Deno.stdout.isTerminal()) {
    throw new UsageError("A JPEG cannot be shown in a terminal: redirect it with > out.jpg");
  }
  const source = await new Response(Deno.stdin.readable).bytes();
  const { onResult, signal: _, ...flags } = options;
  await using pool = new Pool(flags);
  return await runTasks(
    [{ source: "stdin", output: "stdout", job: { source, options: flags } }],
    pool,
    {
      dryRun: flags.dryRun,
      onResult(outcome): void {
        if (outcome.status === "converted") write(Deno.stdout, outcome.data!);
        onResult?.(outcome);
      },
    },
  );
}

async function convertPath(
  input: string,
  output: string | undefined,
  options: ConvertFlags & RunOptions,
  reporter: Reporter,
): Promise<Summary> {
  const { queue, timeout, dryRun } = options,
    onNotice = (message: string): void => reporter.note(message);
  await using runner = queue === undefined || dryRun
    ? undefined
    : await (await load<typeof import("./_queue.ts")>("./_queue.ts")).openQueue(queue, {
      timeout,
      onNotice,
    });
  const counting = new AbortController(), { bar } = reporter;
  const converting = convertFiles(input, output, { ...options, runner });
  if (bar) {
    // An unusable input is reported by the conversion.
    countFiles(input, output, { ...options, signal: counting.signal }).then(
      (n) => bar.total = n,
      () => {},
    );
  }
  const summary = await converting.finally(() => counting.abort());
  if (!reporter.hasSeenImage && !options.signal?.aborted) {
    const hint = options.recursive ? "" : "; --recursive looks in its subfolders too";
    reporter.note(`No images in ${input}${hint}`);
  }
  return summary;
}

async function run(flags: ConvertFlags, [input, output, ...surplus]: string[]): Promise<number> {
  if (!input || output === "") {
    throw new UsageError("Name a folder, a file, a URL, or - for stdin; --help shows examples");
  }
  if (surplus.length > 0) {
    throw new UsageError(
      "Too many arguments: name one input, such as a folder, and one output folder",
    );
  }
  const isUrl = /^[a-z][a-z\d+.-]+:\/\//i.test(input);
  if (flags.queue !== undefined && (isUrl || input === "-")) {
    throw new UsageError("--queue is for files that the workers can see, not for a URL or stdin");
  }
  if (input === "-") {
    using reporter = new Reporter(flags, Deno.stderr);
    const summary = await convertStdin(output, {
      ...flags,
      onResult: (outcome) => reporter.result(outcome),
    });
    // A filter that worked says nothing.
    return flags.json ? reporter.finish(summary) : Math.sign(summary.failed);
  }
  if (output === "-") {
    throw new UsageError("Only stdin's JPEG goes to stdout: use - < file > out.jpg");
  }
  const target = output ?? (isUrl ? "." : input);
  for (const path of isUrl ? [target] : [input, target]) {
    requirePermission({ name: "read", path }, `read "${path}"`);
  }
  if (!flags.dryRun) requirePermission({ name: "write", path: target }, `write to "${target}"`);

  using stop = listenForStop();
  using reporter = new Reporter(flags);
  const options: ConvertFlags & RunOptions = {
    ...flags,
    signal: stop.signal,
    onResult: (outcome) => reporter.result(outcome),
  };
  const summary = isUrl
    ? await (await load<typeof import("./_convert_url.ts")>("./_convert_url.ts")).convertUrl(
      input,
      target,
      options,
      reporter,
    )
    : await convertPath(input, output, options, reporter);
  const status = reporter.finish(summary);
  if (!stop.signal.aborted) return status;
  reporter.note("Stopped. Run the same command again to finish.");
  return stop.signal.reason;
}

/** Converts a folder, a file, a web page's pictures or stdin. */
export const convertCommand: Command<ConvertFlags> = {
  usage: `Turns images into JPEGs.

Usage: image-to-jpeg <folder | file | URL | -> [output folder] [flags]
       image-to-jpeg serve --help    conversion as a service and a web page
       image-to-jpeg worker --help   conversion on many machines

Without an output folder, a.png gives a.png.new.jpg beside it. Sources are never changed.
Exit status: 0 when nothing failed, 1 when some image failed, 2 for wrong usage.`,
  examples: `  image-to-jpeg photos out                      every image in a folder
  image-to-jpeg photos out -r --max-width 1600  subfolders too, and smaller
  image-to-jpeg IMG_0001.heic out --strip       one file, without its location
  image-to-jpeg https://example.com/story out   the pictures of a web page
  image-to-jpeg - -q 80 < a.png > a.jpg         from stdin to stdout`,
  flags: CONVERT_FLAGS,
  run,
};
