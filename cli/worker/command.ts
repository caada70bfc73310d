import { program } from "../../_host/program.ts";
import { POOL_OPTIONS, type PoolOptions } from "../../convert/mod.ts";
import { startWorker } from "../../convert/queue/mod.ts";
import { type Command, UsageError } from "../_flags/flags.ts";
import { allowGarbageCollection } from "../_process/garbage.ts";
import { requireQueuePermissions } from "../_queue.ts";
import { listenForStop } from "../_process/signals.ts";
import { writeLine } from "../_report/terminal.ts";

interface WorkerFlags extends PoolOptions {
  queue?: string;
  root?: string;
  quiet?: boolean;
}

async function run({ queue, quiet, ...flags }: WorkerFlags, surplus: string[]): Promise<number> {
  if (surplus.length > 0) {
    throw new UsageError("worker takes only flags; for a folder of that name, write ./worker");
  }
  if (!queue) throw new UsageError("worker needs --queue redis://host:6379");
  requireQueuePermissions(queue);
  await allowGarbageCollection();
  using stop = listenForStop();
  await using _worker = await startWorker(queue, {
    ...flags,
    onNotice: (message) => quiet || writeLine(program.stdout, message),
    onResult: (source, result) =>
      result.status === "failed" &&
      writeLine(program.stderr, `error: ${source}: ${result.message}`),
  });
  await stop.requested;
  return 0;
}

/** Converts the images that other machines put on a queue. */
export const command: Command<WorkerFlags> = {
  usage: `Converts the images that "image-to-jpeg in out --queue URL" puts on a Redis queue.

Usage: image-to-jpeg worker --queue URL [flags]

After SIGTERM or Ctrl-C, it finishes its current images and exits.`,
  examples: "  image-to-jpeg worker --queue redis://10.0.0.5:6379 --root /shared",
  flags: {
    Worker: {
      queue: { type: "text", placeholder: "URL", help: "The Redis server: redis:// or rediss://" },
      root: { type: "text", placeholder: "FOLDER", help: "Refuse paths outside this folder" },
      quiet: { type: "boolean", help: "Print only failures" },
    },
    Work: POOL_OPTIONS,
  },
  run,
};
