// Makes files with other programs, and reads ours with exiftool.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { pipe } from "./programs.ts";
import { tempTree } from "./trees.ts";

/** Runs a shell line among some files, and returns the `out.*` that it makes. */
export async function make(line: string, files: Record<string, Uint8Array | string>) {
  using tree = tempTree(files);
  await pipe("sh", ["-c", line], undefined, tree.root);
  return tree.read(tree.list().find((file) => file.startsWith("out.")));
}

/** A file with tags set. */
export function withTags(file: Uint8Array, ...tags: string[]) {
  return pipe("exiftool", ["-q", "-m", ...tags, "-"], file);
}

/** A file's tags by "group:name", with numbers as numbers and structures whole. */
export async function readTags(file: Uint8Array, ...flags: string[]) {
  const json = await pipe("exiftool", ["-j", "-n", "-G1", "-a", "-struct", ...flags, "-"], file);
  return JSON.parse(new TextDecoder().decode(json))[0];
}

/** Asserts that exiftool finds nothing wrong with a JPEG that it does not with its source. */
export async function assertAsValid(jpeg: Uint8Array, source: Uint8Array) {
  const [after, before] = await Promise.all(
    [jpeg, source].map(async (file) =>
      new TextDecoder().decode(await pipe("exiftool", "-s3 -validate -warning -a -", file)).split(
        "\n",
      ).slice(1)
    ),
  );
  // Version 12.57 does not know the segment of ISO 21496-1.
  assert.deepEqual(
    after.filter((line) => !before.includes(line) && !/Unknown APP2/.test(line)),
    [],
  );
}

export function holds(file: Uint8Array, text: string) {
  return Buffer.from(file).includes(text, "latin1");
}
