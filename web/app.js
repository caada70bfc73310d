// Takes files through a pool of workers. They never leave this machine.
import { Pool } from "./converter.js";
import { filesOf } from "./dropped.js";
import { addRow, drawRow, formatSize, markShown, removeRow, savings } from "./list.js";
import { compare, element } from "./viewer.js";
import { zip } from "./zip.js";

/** @typedef {import("./list.js").Item} Item */

/** A phone has more cores than memory. */
const MOST_THREADS = 4;
/** The library words these for programmers. */
const PLAIN_WORDS = {
  not_an_image: "This is not an image that can be converted.",
  does_not_fit: "This does not fit the file size limit. Raise it, or remove the camera details.",
};

const pool = new Pool({
  jobs: Math.min(MOST_THREADS, navigator.hardwareConcurrency || 2),
  maxMemory: 1e9,
});
/** @type {Item[]} */
let items = [];
/** @type {Item | undefined} */
let shown;
/** The JPEGs' names, in lower case. */
const names = new Set();
/** What the user should know beside the list. */
const remarks = { passedOver: 0, trouble: "" };

/** @type {(state: Item["state"]) => Item[]} */
const thatAre = (state) => items.filter((item) => item.state === state);

function render() {
  if (!items.includes(shown) || !shown.result) shown = items.find(({ result }) => result);
  const done = thatAre("done");
  const isFinished = done.length + thatAre("failed").length === items.length;
  const { passedOver, trouble } = remarks;
  const total = `${done.length} of ${items.length} converted`;
  element("results").hidden = items.length === 0 && passedOver === 0 && !trouble;
  element("download-all").disabled = !isFinished || done.length === 0;
  element("total").textContent = [
    isFinished && done.length > 0 ? `${total}: ${savings(done)}` : total,
    passedOver > 0 && `Passed over in folders, as not images: ${passedOver}`,
    trouble,
  ].filter(Boolean).join(". ");
  markShown(shown);
  compare(
    shown && {
      name: shown.file.name,
      before: shown.original,
      after: shown.result.url,
      beforeSize: formatSize(shown.file.size),
      afterSize: formatSize(shown.result.jpeg.size),
    },
  );
}

/** @type {() => import("../convert/mod.ts").ImageOptions} */
function readSettings() {
  const [side, limit, page, scale] = ["side", "limit", "page", "scale"].map((id) =>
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

/** @type {(result: Item["result"]) => void} */
function revoke(result) {
  for (const url of [result?.url, result?.download.url]) URL.revokeObjectURL(url);
}

/** @type {(item: Item, outcome: import("../convert/mod.ts").JobConverted) => Promise<Item["result"]>} */
async function resultOf({ name }, { data, pages = [{ data }], width, height, warnings }) {
  const stem = name.slice(0, -".jpg".length);
  const files = pages.map((page, i) => ({
    name: pages.length > 1
      ? `${stem}-${String(i + 1).padStart(String(pages.length).length, "0")}.jpg`
      : name,
    blob: new Blob([page.data], { type: "image/jpeg" }),
  }));
  const jpeg = files[0].blob;
  const url = URL.createObjectURL(jpeg);
  const download = files.length > 1
    ? { name: `${stem}.zip`, url: URL.createObjectURL(await zip(files)) }
    : { name, url };
  return { jpeg, url, files, download, width, height, warnings };
}

/** @type {(item: Item, changes: Partial<Item>) => void} */
function update(item, changes) {
  if ("result" in changes) revoke(item.result);
  drawRow(Object.assign(item, changes));
}

/** @type {(item: Item) => Promise<void>} */
async function work(item) {
  update(item, { state: "working", work: new AbortController() });
  const { signal } = item.work;
  const outcome = await pool.run({ source: item.file, options: readSettings() }, signal);
  const { status, code, message } = outcome;
  const result = status === "converted" ? await resultOf(item, outcome) : undefined;
  if (signal.aborted) return revoke(result);
  if (result) {
    update(item, { state: "done", result });
  } else if (code === "not_an_image" && item.isInFolder && !item.file.type.startsWith("image/")) {
    remarks.passedOver++;
    forget([item]);
  } else {
    update(item, { state: "failed", result: undefined, failure: PLAIN_WORDS[code] ?? message });
  }
  advance();
}

/** Starts what can start, the picture on show first. */
function advance() {
  const room = Math.max(0, pool.capacity - thatAre("working").length);
  thatAre("waiting").sort((a, b) => (b === shown) - (a === shown)).slice(0, room).forEach(work);
  render();
}

/** @type {(file: File) => string} */
function takeName(file) {
  const stem = file.name.replace(/(.)\.[^.]+$/, "$1").replace(/[/\\]/g, "_");
  for (let copy = 1;; copy++) {
    const name = `${stem}${copy > 1 ? ` (${copy})` : ""}.jpg`;
    if (names.has(name.toLowerCase())) continue;
    names.add(name.toLowerCase());
    return name;
  }
}

/** @type {(unwanted: Item[]) => void} */
function forget(unwanted) {
  for (const item of unwanted) {
    item.work?.abort();
    URL.revokeObjectURL(item.original);
    revoke(item.result);
    names.delete(item.name.toLowerCase());
    removeRow(item);
  }
  items = items.filter(({ row }) => row.isConnected);
}

/** @type {(dropped: import("./dropped.js").Dropped[]) => void} */
function add(dropped) {
  for (const { file, isInFolder } of dropped) {
    const item = {
      file,
      isInFolder,
      name: takeName(file),
      original: URL.createObjectURL(file),
      state: "waiting",
    };
    addRow(item, {
      onShow() {
        if (!item.result) return;
        shown = item;
        render();
        element("viewer").scrollIntoView({ block: "nearest" });
      },
      onRemove() {
        forget([item]);
        advance();
      },
    });
    items.push(item);
  }
  advance();
}

/** @type {(files: FileList) => void} */
const addFiles = (files) => add([...files].map((file) => ({ file, isInFolder: false })));

/** @type {(error: Error) => void} */
function report(error) {
  remarks.trouble = error.message;
  render();
}

async function downloadAll() {
  const files = thatAre("done").flatMap(({ result }) => result.files);
  const href = URL.createObjectURL(await zip(files));
  Object.assign(document.createElement("a"), { href, download: "jpegs.zip" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** @type {(event: DragEvent) => void} */
function onDrag(event) {
  event.preventDefault();
  document.body.classList.toggle("dragging", event.type === "dragover");
  if (event.type === "drop") filesOf(event.dataTransfer).then(add, report);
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
element("picker").onchange = ({ target }) => {
  addFiles(target.files);
  target.value = "";
};
element("download-all").onclick = () => downloadAll().catch(report);
element("clear").onclick = () => {
  forget(items);
  Object.assign(remarks, { passedOver: 0, trouble: "" });
  render();
  element("picker").focus();
};
document.onpaste = ({ clipboardData }) => addFiles(clipboardData.files);
for (const type of ["dragover", "dragleave", "drop"]) document.addEventListener(type, onDrag);

// An empty job for each thread starts it now, while the server is there.
for (let i = 0; i < pool.capacity; i++) pool.run({ source: new Uint8Array() });
// Over plain http, a browser allows this only on its own machine.
navigator.serviceWorker?.register("offline.js").catch(() => {});
