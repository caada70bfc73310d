// POST /convert: from an upload to its JPEG.
import { Timer } from "../../_core/timers.ts";
import { host } from "../../_host/mod.ts";
import { threadsOf } from "../../convert/extra_internal.ts";
import { pageName } from "../../convert/internal.ts";
import {
  type ImageOptions,
  type Job,
  type JobResult,
  type Pool,
  safeJpegName,
} from "../../convert/mod.ts";
import { attachment, type BodyLimits } from "../../http/mod.ts";
import { zip } from "../../web/mod.ts";
import { failure } from "./failures.ts";
import { mostPixels, readJob } from "./upload.ts";
import { UploadStore } from "./upload_store.ts";

/** What requests are held to. */
export interface ConverterSettings {
  defaults: ImageOptions;
  limits: Required<BodyLimits>;
  maxWaiting: number;
}

/** How many requests do what. */
export interface Load {
  uploading: number;
  waiting: number;
  running: number;
  /** The most that there may be in all. */
  slots: number;
}

/** A thread's memory never shrinks, so threads end after this long without a request. */
const IDLE_SECONDS = 10;
const THREAD_EXIT_SECONDS = 1;
const ADVICE_ON_PIXELS = /; raise --max-pixels.*/;

async function responseOf(
  job: Job,
  result: Extract<JobResult, { status: "converted" }>,
): Promise<Response> {
  const name = safeJpegName(job.name?.split(/[/\\]/).at(-1) ?? "");
  const { pages } = result;
  const files = pages?.map(({ data }, i) => ({
    name: pageName(name, i + 1, pages.length),
    blob: new Blob([data]),
  }));
  const archive = files && await zip(files);
  return new Response(archive ?? result.data, {
    headers: {
      "content-type": archive ? "application/zip" : "image/jpeg",
      "content-length": String(archive?.size ?? result.data!.length),
      "content-disposition": attachment(archive ? name.replace(/jpg$/, "zip") : name),
      "x-image-size": `${result.width}x${result.height}`,
      ...result.lossless && { "x-image-lossless": "true" },
      ...result.raw && { "x-image-raw": result.raw },
      ...result.warnings.length > 0 && { "x-image-notes": result.warnings.join("; ") },
    },
  });
}

/** Converts uploads in a pool. */
export class Converter implements Disposable {
  readonly #pool: Pool;
  readonly #settings: ConverterSettings;
  #requests = 0;
  #jobs = 0;
  #rest?: Timer;

  constructor(pool: Pool, settings: ConverterSettings) {
    this.#pool = pool;
    this.#settings = settings;
  }

  /** What it is doing. */
  get load(): Load {
    const { capacity } = this.#pool;
    const running = Math.min(this.#jobs, capacity);
    return {
      uploading: this.#requests - this.#jobs,
      waiting: this.#jobs - running,
      running,
      slots: capacity + this.#settings.maxWaiting,
    };
  }

  /** Answers a request. Its work stops if the client leaves. */
  async answer(request: Request, query: URLSearchParams): Promise<Response> {
    const { defaults, limits } = this.#settings;
    this.#rest?.cancel();
    this.#requests++;
    try {
      using store = new UploadStore(limits.maxBytes);
      const job = await readJob(request, query, defaults, limits, store);
      this.#jobs++;
      const result = await this.#pool.run(job, request.signal).finally(() => this.#jobs--);
      if (result.status === "skipped") throw new Error("A job without an output was skipped");
      if (result.status === "converted") return await responseOf(job, result);
      const canRaise = job.options!.maxPixels! < mostPixels(defaults);
      const advice = canRaise ? "$&" : ", which is this service's limit";
      return failure(result.code, result.message.replace(ADVICE_ON_PIXELS, advice));
    } finally {
      if (--this.#requests === 0) this.#rest = new Timer(IDLE_SECONDS, () => this.#freeMemory());
    }
  }

  #freeMemory(): void {
    threadsOf(this.#pool).stopIdle();
    this.#rest = new Timer(THREAD_EXIT_SECONDS, () => host.collectGarbage?.());
  }

  [Symbol.dispose](): void {
    this.#rest?.cancel();
  }
}
