// The one pool behind `toJpeg`, which nobody makes or closes.
import { Timer } from "../../_core/timers.ts";
import { host } from "../../_host/mod.ts";
import type { ImageInput } from "../../image_loader/mod.ts";
import type { ConvertOptions } from "../call.ts";
import type { Converted } from "../image/pipeline.ts";
import { Pool } from "./pool.ts";

/** A phone has more cores than memory. */
const LIMITS = { jobs: 4, maxMemory: 1e9 };
/** Where idle threads keep a program from ending, they wait this long for the next image. */
const IDLE_SECONDS = 0.1;

let pool: Pool | undefined;
let running = 0;
let closing: Timer | undefined;

function close(): void {
  pool?.close();
  pool = undefined;
}

/** Converts an image on the shared threads; or with `convertHere`, where there are no threads. */
export async function convertAside(
  input: ImageInput,
  options: ConvertOptions,
  convertHere: (input: ImageInput, options: ConvertOptions) => Promise<Converted>,
): Promise<Converted> {
  if (!host.hasThreads()) return await convertHere(input, options);
  const jobs = Math.min(LIMITS.jobs, host.cores());
  pool ??= new Pool({ ...LIMITS, jobs, timeLimit: Infinity });
  closing?.cancel();
  running++;
  try {
    return await pool.convert(input, options);
  } finally {
    running--;
    if (running === 0 && host.waitsForIdleThreads) closing = new Timer(IDLE_SECONDS, close);
  }
}
