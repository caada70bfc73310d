// Gives a format's probe its bytes: all at once, from the start of a download, or from a Blob.
import { hasSignature } from "../_core/bytes.ts";
import { GZIP } from "./_formats/svg/sniff.ts";
import { FORMATS, type ImageFormat, SNIFF_BYTES } from "./formats.ts";
import type { EarlySize, ImageFacts, Span } from "./probing.ts";
import { findFormat, sniffFormat } from "./sniff.ts";

/** A file, of which not all need be at hand. */
export interface ProbeSource {
  /** What is at hand, at its true offsets. */
  readonly bytes: Uint8Array;
  readonly name?: string;
  /** Puts a span into `bytes`. False if it cannot be had now. */
  load(span: Span): boolean | Promise<boolean>;
}

/** How a probe ended. */
export type ProbeResult =
  | { readonly status: "done"; readonly format: ImageFormat; readonly facts: ImageFacts }
  /** `size` is what the bytes so far have told. */
  | { readonly status: "needs bytes"; readonly size?: EarlySize }
  | { readonly status: "no image" };

/** An SVG's root element is looked for this far. */
const LONGEST_PREAMBLE = 2 ** 16;
/** A Blob is read in multiples of this, as a read costs more than its bytes do. */
const BLOCK_BYTES = 4096;

/** A whole file. */
export function wholeFile(bytes: Uint8Array, name?: string): ProbeSource {
  return { bytes, name, load: () => true };
}

/** The start of a file, whose rest is still to come. */
export function startOfFile(bytes: Uint8Array): ProbeSource {
  return { bytes, load: ({ end }) => end <= bytes.length };
}

/** A Blob, of which only the spans that are asked for are read. Memory that is never written costs nothing. */
export function slicesOf(blob: Blob, name?: string): ProbeSource {
  const bytes = new Uint8Array(blob.size);
  const isLoaded = new Uint8Array(Math.ceil(blob.size / BLOCK_BYTES));
  async function load({ start, end }: Span): Promise<boolean> {
    const wanted = isLoaded.subarray(Math.floor(start / BLOCK_BYTES), Math.ceil(end / BLOCK_BYTES));
    const first = wanted.indexOf(0);
    if (first < 0) return true;
    const from = (wanted.byteOffset + first) * BLOCK_BYTES;
    const to = (wanted.byteOffset + wanted.lastIndexOf(0) + 1) * BLOCK_BYTES;
    bytes.set(new Uint8Array(await blob.slice(from, to).arrayBuffer()), from);
    wanted.fill(1);
    return true;
  }
  return { bytes, name, load };
}

async function formatOf(
  { bytes, name, load }: ProbeSource,
): Promise<ImageFormat | "needs bytes" | undefined> {
  await load({ start: 0, end: SNIFF_BYTES });
  const format = sniffFormat(bytes.subarray(0, SNIFF_BYTES), name);
  if (format) return format;
  const end = hasSignature(bytes, GZIP) ? Infinity : LONGEST_PREAMBLE;
  return await load({ start: 0, end }) ? await findFormat(bytes, name) : "needs bytes";
}

/** Probes a file as far as its bytes can be had. Throws if its headers are damaged. */
export async function runProbe(source: ProbeSource): Promise<ProbeResult> {
  const format = await formatOf(source);
  if (format === undefined) return { status: "no image" };
  if (format === "needs bytes") return { status: format };
  const probing = (await FORMATS[format].probe()).probe(source.bytes);
  let size: EarlySize | undefined;
  while (true) {
    const { done, value } = await probing.next();
    if (done) return { status: "done", format: value.isRaw ? "raw" : format, facts: value };
    if ("width" in value) size = value;
    else if (!await source.load(value)) return { status: "needs bytes", size };
  }
}
