// Shows the list of files. Names only ever go into text nodes.
import { element, partOf } from "./elements.ts";
import type { Item } from "./item.ts";

const list = element("files");
/** The one row that Tab stops at. Arrow keys lead to the others. */
let tabStop: Element | undefined;

/** A number of bytes, for people. */
export function formatSize(bytes: number): string {
  if (bytes < 1e3) return `${bytes}\u00a0B`;
  if (bytes < 1e6) return `${Math.round(bytes / 1e3)}\u00a0kB`;
  return `${(bytes / 1e6).toFixed(1)}\u00a0MB`;
}

/** How much smaller the JPEGs of some finished items are. */
export function savings(items: Item[]): string {
  const before = items.reduce((sum, { file }) => sum + file.size, 0);
  const after = items.flatMap(({ result }) => result!.files).reduce(
    (sum, { blob }) => sum + blob.size,
    0,
  );
  const percent = Math.trunc(100 * Math.abs(1 - after / before));
  return `${formatSize(before)} → ${formatSize(after)}, ${percent}% ${
    after > before ? "larger" : "smaller"
  }`;
}

function describe(item: Item): string {
  const { state, failure } = item;
  if (state !== "done") {
    return { waiting: "Waiting…", working: "Converting…", failed: failure ?? "" }[state];
  }
  const result = item.result!;
  const pages = result.files.length > 1 ? [`${result.files.length} pages`] : [];
  const size = `${result.width}\u00a0×\u00a0${result.height}`;
  return [savings([item]), size, ...pages].join(" · ");
}

function setTabStop(row: Element | null): void {
  for (const control of tabStop?.querySelectorAll<HTMLElement>("a, button") ?? []) {
    control.tabIndex = -1;
  }
  tabStop = row ?? undefined;
  for (const control of tabStop?.querySelectorAll<HTMLElement>("a, button") ?? []) {
    control.tabIndex = 0;
  }
}

/** Brings an item's row up to date. */
export function drawRow(item: Item): void {
  const { row, state, result } = item;
  const link = partOf(row, ".download");
  row.className = state;
  partOf(row, ".facts").textContent = describe(item);
  partOf(row, "progress").hidden = state !== "working";
  partOf(row, ".show").ariaDisabled = String(!result);
  link.hidden = state !== "done";
  const notes = state === "done" ? result!.notes : [];
  partOf(row, ".notes").textContent = notes.map((note) => `${note}.`).join(" ");
  const thumbnail = partOf(row, "img");
  if (!result) return thumbnail.removeAttribute("src");
  thumbnail.setAttribute("src", result.thumbnail);
  const { name, url } = result.download;
  Object.assign(link, { href: url, download: name, ariaLabel: `Download ${name}` });
}

/** Shows how much of an item is done. */
export function drawProgress({ row }: Item, share: number): void {
  partOf(row, "progress").setAttribute("value", String(share));
}

/** Adds a row for a file, and returns it. */
export function createRow(
  name: string,
  { onShow, onRemove }: { onShow(): void; onRemove(): void },
): HTMLElement {
  const row = element("row").content.firstElementChild!.cloneNode(true) as HTMLElement;
  partOf(row, ".name").textContent = name;
  partOf(row, "progress").ariaLabel = `Converting ${name}`;
  partOf(row, ".show").onclick = onShow;
  Object.assign(partOf(row, ".remove"), {
    onclick: onRemove,
    ariaLabel: `Remove ${name}`,
  });
  list.append(row);
  if (!tabStop) setTabStop(row);
  return row;
}

/** Removes an item's row, and moves the focus to a neighbour. */
export function removeRow({ row }: Item): void {
  const neighbour = row.nextElementSibling ?? row.previousElementSibling;
  if (row.contains(document.activeElement)) {
    (neighbour ? partOf(neighbour, ".remove") : element("picker")).focus();
  }
  if (row === tabStop) setTabStop(neighbour);
  row.remove();
}

/** Marks the item that the viewer shows. */
export function markShown(item?: Item): void {
  list.querySelector("[aria-current]")?.removeAttribute("aria-current");
  if (item) partOf(item.row, ".show").setAttribute("aria-current", "true");
}

list.addEventListener("focusin", ({ target }) => setTabStop((target as Element).closest("li")));
list.onkeydown = (event) => {
  const row = {
    ArrowUp: tabStop?.previousElementSibling,
    ArrowDown: tabStop?.nextElementSibling,
    Home: list.firstElementChild,
    End: list.lastElementChild,
  }[event.key];
  if (row === undefined) return;
  event.preventDefault();
  if (row) partOf(row, ".show").focus();
};
