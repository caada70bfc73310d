// The files of a drop, which may hold folders.

/** @typedef {{ file: File, isInFolder: boolean }} Dropped */

/** A folder gives its entries a hundred at a time. @type {(folder: FileSystemDirectoryEntry) => Promise<FileSystemEntry[]>} */
async function entriesOf(folder) {
  const reader = folder.createReader();
  const entries = [];
  while (true) {
    const more = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    if (more.length === 0) return entries;
    entries.push(...more);
  }
}

/** @type {(folder: FileSystemDirectoryEntry) => AsyncGenerator<File>} */
async function* filesIn(folder) {
  const entries = (await entriesOf(folder)).filter(({ name }) => !name.startsWith("."));
  for (
    const entry of entries.sort((a, b) =>
      a.name.localeCompare(b.name, undefined, { numeric: true })
    )
  ) {
    if (entry.isDirectory) yield* filesIn(entry);
    else yield await new Promise((resolve, reject) => entry.file(resolve, reject));
  }
}

/** @type {(transfer: DataTransfer) => Promise<Dropped[]>} */
export async function filesOf({ items }) {
  // The browser takes the items back as soon as the event is over.
  const given = [...items].filter(({ kind }) => kind === "file")
    .map((item) => ({ entry: item.webkitGetAsEntry(), file: item.getAsFile() }));
  const dropped = [];
  for (const { entry, file } of given) {
    if (!entry?.isDirectory) dropped.push({ file, isInFolder: false });
    else for await (const file of filesIn(entry)) dropped.push({ file, isInFolder: true });
  }
  return dropped;
}
