// Shows the list of files. Names only ever go into text nodes.
import { element } from "./viewer.js";

/**
 * @typedef {object} Item
 * @property {File} file
 * @property {boolean} isInFolder Whether it came in a folder, where what is no image is no failure.
 * @property {string} name The JPEG's name, unlike any other in the list.
 * @property {string} original The file's object URL.
 * @property {HTMLElement} row
 * @property {"waiting" | "working" | "done" | "failed"} state
 * @property {AbortController} [work]
 * @property {Result} [result]
 * @property {string} [failure]
 */

/**
 * @typedef {object} Result
 * @property {Blob} jpeg The first page.
 * @property {string} url
 * @property {{ name: string, blob: Blob }[]} files Every page.
 * @property {{ name: string, url: string }} download The JPEG, or a ZIP file of several.
 * @property {number} width
 * @property {number} height
 * @property {string[]} warnings
 */

const list = element("files");
/** The one row that Tab stops at. Arrow keys lead to the others. @type {HTMLElement | undefined} */
let entrance;

/** @type {(bytes: number) => string} */
export function formatSize(bytes) {
  if (bytes < 1e3) return `${bytes}\u00a0B`;
  if (bytes < 1e6) return `${Math.round(bytes / 1e3)}\u00a0kB`;
  return `${(bytes / 1e6).toFixed(1)}\u00a0MB`;
}

/** @type {(items: Item[]) => string} */
export function savings(items) {
  const before = items.reduce((sum, { file }) => sum + file.size, 0);
  const after = items.flatMap(({ result }) => result.files).reduce(
    (sum, { blob }) => sum + blob.size,
    0,
  );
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
  const pages = result.files.length > 1 ? [`${result.files.length} pages`] : [];
  return [
    savings([item]),
    `${result.width}\u00a0×\u00a0${result.height}`,
    ...pages,
    ...result.warnings,
  ].join(
    " · ",
  );
}

/** @type {(row: HTMLElement | null) => void} */
function enterAt(row) {
  for (const control of entrance?.querySelectorAll("a, button") ?? []) control.tabIndex = -1;
  entrance = row ?? undefined;
  for (const control of entrance?.querySelectorAll("a, button") ?? []) control.tabIndex = 0;
}

/** Brings an item's row up to date. @type {(item: Item) => void} */
export function drawRow(item) {
  const { row, state, result } = item;
  const link = row.querySelector(".download");
  row.className = state;
  row.querySelector(".facts").textContent = describe(item);
  row.querySelector("progress").hidden = state !== "working";
  row.querySelector(".show").ariaDisabled = String(!result);
  link.hidden = state !== "done";
  if (!result) return;
  const { name, url } = result.download;
  Object.assign(link, { href: url, download: name, ariaLabel: `Download ${name}` });
}

/** @type {(item: Item, events: { onShow(): void, onRemove(): void }) => void} */
export function addRow(item, { onShow, onRemove }) {
  const { file } = item;
  const row = element("row").content.firstElementChild.cloneNode(true);
  row.querySelector(".name").textContent = file.name;
  row.querySelector("progress").ariaLabel = `Converting ${file.name}`;
  row.querySelector(".show").onclick = onShow;
  Object.assign(row.querySelector(".remove"), {
    onclick: onRemove,
    ariaLabel: `Remove ${file.name}`,
  });
  item.row = row;
  list.append(row);
  if (!entrance) enterAt(row);
  drawRow(item);
}

/** @type {(item: Item) => void} */
export function removeRow({ row }) {
  const neighbour = row.nextElementSibling ?? row.previousElementSibling;
  if (row.contains(document.activeElement)) {
    (neighbour?.querySelector(".remove") ?? element("picker")).focus();
  }
  if (row === entrance) enterAt(neighbour);
  row.remove();
}

/** @type {(item?: Item) => void} */
export function markShown(item) {
  list.querySelector("[aria-current]")?.removeAttribute("aria-current");
  item?.row.querySelector(".show").setAttribute("aria-current", "true");
}

list.addEventListener("focusin", ({ target }) => enterAt(target.closest("li")));
list.onkeydown = (event) => {
  const row = {
    ArrowUp: entrance.previousElementSibling,
    ArrowDown: entrance.nextElementSibling,
    Home: list.firstElementChild,
    End: list.lastElementChild,
  }[event.key];
  if (row === undefined) return;
  event.preventDefault();
  row?.querySelector(".show").focus();
};
