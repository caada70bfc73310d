import { readdirSync } from "node:fs";
import { dirname, join, relative } from "node:path";

/** A temporary folder with these files in it, which is removed on disposal. */
export function tempTree(files: Record<string, Uint8Array | string> = {}) {
  const root = Deno.realPathSync(Deno.makeTempDirSync({ prefix: "image-to-jpeg-" }));
  const path = (name = "") => join(root, name);
  const write = (name: string, content: Uint8Array | string) => {
    Deno.mkdirSync(dirname(path(name)), { recursive: true });
    Deno.writeFileSync(
      path(name),
      typeof content === "string" ? new TextEncoder().encode(content) : content,
    );
  };
  for (const [name, content] of Object.entries(files)) write(name, content);
  return {
    root,
    path,
    write,
    read: (name: string) => Deno.readFileSync(path(name)),
    /** Every file below `folder` but the index of downloads, sorted; none if there is no such folder. */
    list(folder = "") {
      try {
        return readdirSync(path(folder), { recursive: true, withFileTypes: true }).filter((entry) =>
          entry.isFile() && entry.name !== ".image-to-jpeg.json"
        )
          .map((entry) => relative(path(folder), join(entry.parentPath, entry.name))).sort();
      } catch (error) {
        if (error.code === "ENOENT") return [];
        throw error;
      }
    },
    [Symbol.dispose]: () => Deno.removeSync(root, { recursive: true }),
  };
}
