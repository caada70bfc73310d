// The list of files, and their way through the service. Names only ever go into text nodes.
import { convert } from "./upload.js";
import { compare, element } from "./viewer.js";
import { zip } from "./zip.js";

/**
 * @typedef {object} Item
 * @property {File} file
 * @property {string} name The JPEG's name, unlike any other in the list.
 * @property {string} original The file's object URL.
 * @property {HTMLElement} row
 * @property {"waiting" | "working" | "done" | "failed"} state
 * @property {AbortController} [work]
 * @property {import("./upload.js").Converted & { url: string }} [result]
 * @property {string} [failure]
 */

const AT_ONCE = 3;
/** The service words these for programmers. */
const PLAIN_WORDS = {
  unauthorized: "Enter the access token above.",
  not_an_image: "This is not an image that can be converted.",
  does_not_fit: "This does not fit the file size limit. Raise it, or remove the camera details.",
};

/** @type {Item[]} */
let items = [];
/** @type {Item | undefined} */
let shown;

/** @type {(bytes: number) => string} */
function formatSize(bytes) {
  if (bytes < 1e3) return `${bytes}\u00a0B`;
  if (bytes < 1e6) return `${Math.round(bytes / 1e3)}\u00a0kB`;
  return `${(bytes / 1e6).toFixed(1)}\u00a0MB`;
}

/** @type {(list: Item[]) => string} */
function savings(list) {
  const before = list.reduce((sum, { file }) => sum + file.size, 0);
  const after = list.reduce((sum, { result }) => sum + result.jpeg.size, 0);
  const percent = Math.trunc(100 * Math.abs(1 - after / before));
  return `${formatSize(before)} → ${formatSize(after)}, ${percent}% ${
    after > before ? "larger" : "smaller"
  }`;
}

/** @type {(item: Item) => string} */
function describe(item) {
  const { state, result, failure } = item;
  if (state !== "done") {
    return { waiting: "Waiting…", working: "Converting…", failed: failure }[state];
  }
  return [savings([item]), result.size.replace("x", "\u00a0×\u00a0"), result.notes].filter(Boolean)
    .join(" · ");
}

function render() {
  if (!items.includes(shown) || !shown.result) shown = items.find(({ result }) => result);
  for (const item of items) {
    const { row, state, result } = item;
    const link = row.querySelector(".download");
    row.className = state;
    row.querySelector(".facts").textContent = describe(item);
    row.querySelector("progress").hidden = state !== "working";
    Object.assign(row.querySelector(".show"), {
      disabled: !result,
      ariaCurrent: String(item === shown),
    });
    link.hidden = state !== "done";
    if (result) link.href = result.url;
  }
  const [done, failed] = ["done", "failed"].map((state) =>
    items.filter((item) => item.state === state)
  );
  const isFinished = done.length + failed.length === items.length;
  element("results").hidden = items.length === 0;
  element("download-all").disabled = !isFinished || done.length === 0;
  element("total").textContent = `${done.length} of ${items.length} converted${
    isFinished && done.length > 0 ? `: ${savings(done)}` : ""
  }`;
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

/** @type {() => URLSearchParams} */
function readSettings() {
  const [side, limit] = ["side", "limit"].map((id) =>
    element(id).validity.valid && element(id).value
  );
  return new URLSearchParams({
    quality: element("quality").value,
    ...side && { "max-width": side, "max-height": side },
    ...limit && { "max-bytes": 1000 * limit, "shrink-to-fit": true },
    ...element("strip").checked && { strip: true },
  });
}

/** @type {(item: Item) => Promise<void>} */
async function work(item) {
  item.work = new AbortController();
  const { signal } = item.work;
  const bar = item.row.querySelector("progress");
  // Once all is sent, nobody knows how long the rest will take.
  const onProgress = (share) =>
    share < 1 ? bar.setAttribute("value", share) : bar.removeAttribute("value");
  item.state = "working";
  const outcome = await convert(item.file, {
    query: readSettings(),
    token: element("token").value.trim(),
    signal,
    onProgress,
  }).catch((error) => error);
  if (signal.aborted) return;
  URL.revokeObjectURL(item.result?.url);
  if (outcome instanceof Error) {
    Object.assign(item, {
      state: "failed",
      result: undefined,
      failure: PLAIN_WORDS[outcome.code] ?? outcome.message,
    });
    if (outcome.code === "unauthorized") element("token-field").hidden = false;
  } else {
    Object.assign(item, {
      state: "done",
      result: { ...outcome, url: URL.createObjectURL(outcome.jpeg) },
    });
  }
  advance();
}

/** Starts what can start, the picture on show first. */
function advance() {
  const room = AT_ONCE - items.filter(({ state }) => state === "working").length;
  items.filter(({ state }) => state === "waiting").sort((a, b) => (b === shown) - (a === shown))
    .slice(0, room).forEach(work);
  render();
}

/** @type {(file: File) => string} */
function freeName(file) {
  const stem = file.name.replace(/(.)\.[^.]+$/, "$1").replace(/[/\\]/g, "_");
  for (let copy = 1;; copy++) {
    const name = `${stem}${copy > 1 ? ` (${copy})` : ""}.jpg`;
    if (!items.some((item) => item.name.toLowerCase() === name.toLowerCase())) return name;
  }
}

/** @type {(item: Item) => void} */
function remove(item) {
  item.work?.abort();
  for (const url of [item.original, item.result?.url]) URL.revokeObjectURL(url);
  ((item.row.nextElementSibling ?? item.row.previousElementSibling)?.querySelector(".remove") ??
    element("picker")).focus();
  item.row.remove();
  items = items.filter((other) => other !== item);
  advance();
}

/** @type {(files: FileList) => void} */
function add(files) {
  for (const file of files) {
    const row = element("row").content.firstElementChild.cloneNode(true);
    const item = {
      file,
      row,
      name: freeName(file),
      original: URL.createObjectURL(file),
      state: "waiting",
    };
    row.querySelector(".name").textContent = file.name;
    row.querySelector("progress").ariaLabel = `Converting ${file.name}`;
    row.querySelector(".show").onclick = () => {
      shown = item;
      render();
      element("viewer").scrollIntoView({ block: "nearest" });
    };
    Object.assign(row.querySelector(".download"), {
      download: item.name,
      ariaLabel: `Download ${item.name}`,
    });
    Object.assign(row.querySelector(".remove"), {
      onclick: () => remove(item),
      ariaLabel: `Remove ${file.name}`,
    });
    element("files").append(row);
    items.push(item);
  }
  advance();
}

element("settings").onsubmit = (event) => event.preventDefault();
element("settings").onchange = () => {
  for (const item of items) {
    item.work?.abort();
    item.state = "waiting";
  }
  advance();
};
element("quality").oninput = () => element("quality-value").value = element("quality").value;
element("picker").onchange = ({ target }) => {
  add(target.files);
  target.value = "";
};
element("download-all").onclick = async () => {
  const files = items.filter(({ result }) => result).map(({ name, result }) => ({
    name,
    blob: result.jpeg,
  }));
  const href = URL.createObjectURL(await zip(files));
  Object.assign(document.createElement("a"), { href, download: "jpegs.zip" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
};
document.onpaste = ({ clipboardData }) => add(clipboardData.files);
/** @type {(event: DragEvent) => void} */
function onDrag(event) {
  event.preventDefault();
  document.body.classList.toggle("dragging", event.type === "dragover");
  if (event.type === "drop") add(event.dataTransfer.files);
}
for (const type of ["dragover", "dragleave", "drop"]) document.addEventListener(type, onDrag);
