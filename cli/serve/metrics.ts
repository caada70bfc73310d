// The service's figures, in Prometheus's text format 0.0.4.
import { program } from "../../_host/program.ts";
import type { Load } from "./converter.ts";
import type { Served } from "./observe.ts";

const CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8";
/** Clients choose the paths, so all others share one label. */
const ROUTES = ["/convert", "/health", "/metrics", "/openapi.json"];
const BUCKET_SECONDS = [0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, Infinity];

/** What follows a family's name: a suffix and labels, and a value. */
type Sample = [string, number];

function family(name: string, type: string, help: string, samples: Sample[]): string {
  const lines = samples.map(([labels, value]) => `${name}${labels} ${value}\n`);
  return `# HELP ${name} ${help}\n# TYPE ${name} ${type}\n${lines.join("")}`;
}

function gauge(name: string, help: string, value: number): string {
  return family(name, "gauge", help, [["", value]]);
}

/** Counts requests. */
export class Metrics {
  readonly #startSeconds = Date.now() / 1000;
  /** By their labels. */
  readonly #requests = new Map<string, number>();
  /** For each bucket, the images that took no longer. */
  readonly #within = BUCKET_SECONDS.map(() => 0);
  #seconds = 0;

  /** Counts one. */
  add({ method, path, status, milliseconds }: Served): void {
    const labels = `{route="${ROUTES.includes(path) ? path : "other"}",status="${status}"}`;
    this.#requests.set(labels, (this.#requests.get(labels) ?? 0) + 1);
    if (method !== "POST" || path !== "/convert" || status !== 200) return;
    const seconds = milliseconds / 1000;
    this.#seconds += seconds;
    for (const [i, bound] of BUCKET_SECONDS.entries()) if (seconds <= bound) this.#within[i]++;
  }

  /** The answer to a scrape. */
  response({ uploading, waiting, running, slots }: Load): Response {
    const buckets = BUCKET_SECONDS.map((bound, i): Sample => [
      `_bucket{le="${bound === Infinity ? "+Inf" : bound}"}`,
      this.#within[i],
    ]);
    const families = [
      family("image_to_jpeg_requests_total", "counter", "Answered requests.", [...this.#requests]),
      family(
        "image_to_jpeg_convert_duration_seconds",
        "histogram",
        "Time from a request's head to its JPEG, with upload and waiting.",
        [...buckets, ["_sum", this.#seconds], ["_count", this.#within.at(-1)!]],
      ),
      gauge("image_to_jpeg_uploads", "Images that are arriving.", uploading),
      gauge("image_to_jpeg_queue_depth", "Images that wait for a thread.", waiting),
      gauge("image_to_jpeg_conversions", "Images that are being converted.", running),
      gauge("image_to_jpeg_slots", "The most requests that may do one of the three.", slots),
      gauge("process_resident_memory_bytes", "Resident memory.", program.residentBytes()),
      gauge("process_start_time_seconds", "When the service started.", this.#startSeconds),
    ];
    return new Response(families.join(""), { headers: { "content-type": CONTENT_TYPE } });
  }
}
