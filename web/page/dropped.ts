/// <reference lib="dom" />
// The files of a drop, which may hold folders.

/** A file that was dropped, alone or in a folder. */
export interface Dropped {
  file: File;
  isInFolder: boolean;
}

function isFolder(entry: FileSystemEntry | null): entry is FileSystemDirectoryEntry {
  return Boolean(entry?.isDirectory);
}

/** A folder gives its entries a hundred at a time. */
async function entriesOf(folder: FileSystemDirectoryEntry): Promise<FileSystemEntry[]> {
  const reader = folder.createReader();
  const entries: FileSystemEntry[] = [];
  while (true) {
    const more = await new Promise<FileSystemEntry[]>((resolve, reject) =>
      reader.readEntries(resolve, reject)
    );
    if (more.length === 0) return entries;
    entries.push(...more);
  }
}

function fileOf(entry: FileSystemFileEntry): Promise<File> {
  return new Promise((resolve, reject) => entry.file(resolve, reject));
}

async function* filesIn(folder: FileSystemDirectoryEntry): AsyncGenerator<File> {
  const entries = (await entriesOf(folder)).filter(({ name }) => !name.startsWith("."));
  entries.sort((a, b) => a.name.localeCompare(b.name, undefined, { numeric: true }));
  for (const entry of entries) {
    if (isFolder(entry)) yield* filesIn(entry);
    else yield await fileOf(entry as FileSystemFileEntry);
  }
}

/** The files of a drop, and those in its folders. */
export async function filesOf({ items }: DataTransfer): Promise<Dropped[]> {
  // The browser takes the items back as soon as the event is over.
  const given = [...items].filter(({ kind }) => kind === "file")
    .map((item) => ({ entry: item.webkitGetAsEntry(), file: item.getAsFile()! }));
  const dropped: Dropped[] = [];
  for (const { entry, file } of given) {
    if (!isFolder(entry)) dropped.push({ file, isInFolder: false });
    else for await (const file of filesIn(entry)) dropped.push({ file, isInFolder: true });
  }
  return dropped;
}
