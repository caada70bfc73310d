// Reads the headers of files, and no more of them.
import { files } from "../../_host/mod.ts";
import { type ImageInfo, probeImage } from "../../image_loader/probe_internal.ts";
import { asConvertError, fileFailure, onFiles } from "../_failure.ts";
import { failedBy, type JobResult } from "../job.ts";
import { isCompanion } from "./inputs.ts";
import { matcherFor } from "./glob.ts";
import { attempt } from "./paths.ts";
import { Walk } from "./walk.ts";
import { WalkNotes } from "./walk_notes.ts";

/** What a file is, or why that is not known. */
export type Probed = { source: string } & ({ info: ImageInfo } | { result: JobResult });

/** What `probeImage` says of a file. */
export async function probeFile(path: string): Promise<ImageInfo> {
  using file = onFiles("read the file", () => files.open(path));
  const { size } = file.stat();
  function read(start: number, end: number): Promise<ArrayBuffer> {
    const bytes = new Uint8Array(Math.min(end, size) - start);
    let filled = 0;
    for (let count = 1; count > 0 && filled < bytes.length; filled += count) {
      count = file.readAt(bytes.subarray(filled), start + filled);
    }
    return Promise.resolve(bytes.buffer);
  }
  const asBlob = {
    size,
    arrayBuffer: () => read(0, size),
    slice: (start: number, end: number) => ({ arrayBuffer: () => read(start, end) }),
  };
  return await probeImage(asBlob as Blob, { name: path });
}

async function probed(source: string, isOptional = false): Promise<Probed> {
  try {
    return { source, info: await probeFile(source) };
  } catch (cause) {
    const error = asConvertError(cause);
    if (!isOptional) return { source, result: failedBy(error) };
    const { message } = error;
    return {
      source,
      result: { status: "skipped", reason: "not_an_image", unsupported: true, message },
    };
  }
}

function whyNoFile(path: string): JobResult | undefined {
  if (isCompanion(path)) return { status: "skipped", reason: "not_an_image" };
  try {
    if (files.stat(path).isFile) return undefined;
    return failedBy({ code: "file_system", message: "It is neither a file nor a folder" });
  } catch (error) {
    return failedBy(fileFailure(`read "${path}"`, error));
  }
}

/** Probes files, and the images of folders, in the order in which they are named. */
export async function* probeFiles(
  paths: Iterable<string> | AsyncIterable<string>,
  options: { recursive?: boolean; exclude?: string[]; onNotice(message: string): void },
): AsyncGenerator<Probed> {
  const isExcluded = matcherFor(options.exclude ?? []);
  const walk = new Walk(undefined, { recursive: options.recursive, isExcluded, named: new Set() });
  const notes = new WalkNotes();
  for await (const source of paths) {
    if (isExcluded(source)) continue;
    if (!attempt(() => files.stat(source).isDirectory)) {
      const result = whyNoFile(source);
      yield result ? { source, result } : await probed(source);
      continue;
    }
    for (const visit of walk.from([source])) {
      notes.add(visit);
      yield* visit.ended;
      for (const { path, isOptional } of visit.images) yield await probed(path, isOptional);
    }
  }
  for (const message of notes.messages()) options.onNotice(message);
}
