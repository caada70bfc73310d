// Takes files through a pool of workers. They never leave this machine.
import type { Converted, ImageOptions } from "../../convert/mod.ts";
import { Pool } from "./converter.ts";
import { type Dropped, filesOf } from "./dropped.ts";
import { element } from "./elements.ts";
import type { Item, Result } from "./item.ts";
import {
  createRow,
  drawProgress,
  drawRow,
  formatSize,
  markShown,
  removeRow,
  savings,
} from "./list.ts";
import { failureFor, notesFor } from "./notes.ts";
import { dropOriginal, originalOf } from "./original.ts";
import { compare } from "./viewer.ts";
import { zip } from "./zip.ts";

/** A phone has more cores than memory. */
const MOST_THREADS = 4;
/** Twice the size that the list shows, for sharp screens. */
const THUMBNAIL = { fill: "96x96", quality: 80, strip: true };

const pool = new Pool({
  jobs: Math.min(MOST_THREADS, navigator.hardwareConcurrency || 2),
  maxMemory: 1e9,
});
let items: Item[] = [];
let shown: Item | undefined;
/** The JPEGs' names, in lower case. */
const names = new Set<string>();
/** What the user should know beside the list. */
const remarks = { skipped: 0, trouble: "" };

const thatAre = (state: Item["state"]): Item[] => items.filter((item) => item.state === state);

function render(): void {
  if (!shown?.result || !items.includes(shown)) shown = items.find(({ result }) => result);
  const done = thatAre("done");
  const isFinished = done.length + thatAre("failed").length === items.length;
  const { skipped, trouble } = remarks;
  const total = `${done.length} of ${items.length} converted`;
  element("results").hidden = items.length === 0 && skipped === 0 && !trouble;
  element("download-all").disabled = !isFinished || done.length === 0;
  element("total").textContent = [
    isFinished && done.length > 0 ? `${total}: ${savings(done)}` : total,
    skipped > 0 && `Skipped in folders, because they are not images: ${skipped}`,
    trouble,
  ].filter(Boolean).join(". ");
  markShown(shown);
  if (!shown) dropOriginal();
  compare(
    shown?.result && {
      name: shown.file.name,
      before: originalOf(shown.file, shown.result.settings, pool, render),
      after: shown.result.url,
      beforeSize: formatSize(shown.file.size),
      afterSize: formatSize(shown.result.jpeg.size),
    },
  );
}

function readSettings(): ImageOptions {
  const [side, limit, page, scale] = (["side", "limit", "page", "scale"] as const).map((id) =>
    element(id).validity.valid && element(id).valueAsNumber
  );
  const fill = element("fill").validity.valid && element("fill").value;
  const allPages = element("all-pages").checked;
  return {
    quality: element("quality").valueAsNumber,
    strip: element("strip").checked,
    stripGps: element("strip-gps").checked,
    hdr: element("hdr").checked,
    ...allPages ? { allPages } : page && { page },
    ...fill ? { fill } : scale && { scale: scale / 100 },
    ...side && { maxWidth: side, maxHeight: side },
    ...limit && { maxBytes: 1000 * limit, shrinkToFit: true },
  };
}

function revoke(result?: Result): void {
  for (const url of result ? [result.url, result.download.url, result.thumbnail] : []) {
    URL.revokeObjectURL(url);
  }
}

function blobOf({ data }: Converted): Blob {
  return new Blob([data], { type: "image/jpeg" });
}

async function resultOf(item: Item, signal: AbortSignal): Promise<Result> {
  const { name, file } = item;
  const settings = readSettings();
  const onProgress = (share: number): void => drawProgress(item, share);
  const converted = await pool.convert(file, { ...settings, signal, onProgress });
  const small = await pool.convert(converted.data, { ...THUMBNAIL, signal });
  const { width, height, warnings, pages = [converted] } = converted;
  const stem = name.slice(0, -".jpg".length);
  const files = pages.map((page, i) => ({
    name: pages.length > 1
      ? `${stem}-${String(i + 1).padStart(String(pages.length).length, "0")}.jpg`
      : name,
    blob: blobOf(page),
  }));
  const jpeg = files[0].blob;
  const url = URL.createObjectURL(jpeg);
  const download = files.length > 1
    ? { name: `${stem}.zip`, url: URL.createObjectURL(await zip(files)) }
    : { name, url };
  const thumbnail = URL.createObjectURL(blobOf(small));
  return {
    jpeg,
    url,
    files,
    download,
    width,
    height,
    notes: notesFor(warnings),
    thumbnail,
    settings,
  };
}

function update(item: Item, changes: Partial<Item>): void {
  if ("result" in changes) revoke(item.result);
  drawRow(Object.assign(item, changes));
}

function fail(item: Item, error: { code?: string; message: string }): void {
  const isStray = item.isInFolder && !item.file.type.startsWith("image/");
  if (error.code === "not_an_image" && isStray) {
    remarks.skipped++;
    forget([item]);
  } else {
    update(item, { state: "failed", result: undefined, failure: failureFor(error) });
  }
}

async function work(item: Item): Promise<void> {
  update(item, { state: "working", work: new AbortController() });
  const { signal } = item.work!;
  drawProgress(item, 0);
  try {
    const result = await resultOf(item, signal);
    if (signal.aborted) return revoke(result);
    update(item, { state: "done", result });
  } catch (error) {
    if (signal.aborted) return;
    fail(item, Object(error));
  }
  advance();
}

/** Starts what can start, the picture on show first. */
function advance(): void {
  const room = Math.max(0, pool.capacity - thatAre("working").length);
  thatAre("waiting").sort((a, b) => Number(b === shown) - Number(a === shown)).slice(0, room)
    .forEach(work);
  render();
}

function takeName(file: File): string {
  const stem = file.name.replace(/(.)\.[^.]+$/, "$1").replace(/[/\\]/g, "_");
  for (let copy = 1;; copy++) {
    const name = `${stem}${copy > 1 ? ` (${copy})` : ""}.jpg`;
    if (names.has(name.toLowerCase())) continue;
    names.add(name.toLowerCase());
    return name;
  }
}

function forget(unwanted: Item[]): void {
  for (const item of unwanted) {
    item.work?.abort();
    revoke(item.result);
    names.delete(item.name.toLowerCase());
    removeRow(item);
  }
  items = items.filter(({ row }) => row.isConnected);
}

function add(dropped: Dropped[]): void {
  for (const { file, isInFolder } of dropped) {
    const item: Item = {
      file,
      isInFolder,
      name: takeName(file),
      state: "waiting",
      row: createRow(file.name, {
        onShow(): void {
          if (!item.result) return;
          shown = item;
          render();
          element("viewer").scrollIntoView({ block: "nearest" });
        },
        onRemove(): void {
          forget([item]);
          advance();
        },
      }),
    };
    drawRow(item);
    items.push(item);
  }
  advance();
}

const addFiles = (files?: FileList | null): void =>
  add([...files ?? []].map((file) => ({ file, isInFolder: false })));

function report(error: Error): void {
  remarks.trouble = error.message;
  render();
}

async function downloadAll(): Promise<void> {
  const files = thatAre("done").flatMap(({ result }) => result!.files);
  const href = URL.createObjectURL(await zip(files));
  Object.assign(document.createElement("a"), { href, download: "jpegs.zip" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function onDrag(event: DragEvent): void {
  event.preventDefault();
  document.body.classList.toggle("dragging", event.type === "dragover");
  if (event.type === "drop") filesOf(event.dataTransfer!).then(add, report);
}

element("settings").onsubmit = (event) => event.preventDefault();
element("settings").onchange = () => {
  for (const item of items) {
    item.work?.abort();
    update(item, { state: "waiting" });
  }
  advance();
};
element("quality").oninput = () => element("quality-value").value = element("quality").value;
element("picker").onchange = () => {
  addFiles(element("picker").files);
  element("picker").value = "";
};
element("download-all").onclick = () => downloadAll().catch(report);
element("clear").onclick = () => {
  forget(items);
  Object.assign(remarks, { skipped: 0, trouble: "" });
  render();
  element("picker").focus();
};
document.onpaste = ({ clipboardData }) => addFiles(clipboardData?.files);
for (const type of ["dragover", "dragleave", "drop"] as const) {
  document.addEventListener(type, onDrag);
}

// An empty job for each thread starts it now, while the server is there.
for (let i = 0; i < pool.capacity; i++) pool.run({ source: new Uint8Array() });
// Over plain http, a browser allows this only on its own machine.
navigator.serviceWorker?.register("offline.js").catch(() => {});
