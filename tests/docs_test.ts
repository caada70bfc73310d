import assert from "node:assert/strict";
import { existsSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { cli, ROOT } from "./harness/programs.ts";

const PAGES = [
  "README.md",
  "CONTRIBUTING.md",
  ...readdirSync(join(ROOT, "docs")).map((name) => `docs/${name}`),
]
  .filter((path) => path.endsWith(".md"));
const read = (path: string) => Deno.readTextFileSync(join(ROOT, path));

function anchorsOf(path: string) {
  return [...read(path).matchAll(/^#+ (.*)/gm)]
    .map(([, title]) => title.toLowerCase().replace(/[^\w -]/g, "").replaceAll(" ", "-"));
}

Deno.test("every link in the manual leads to a file and a heading", () => {
  for (const page of PAGES) {
    for (const [link, file, anchor] of read(page).matchAll(/\]\((?!http)([^#)]*)#?([^)]*)\)/g)) {
      const target = file ? join(dirname(page), file) : page;
      assert.ok(existsSync(join(ROOT, target)), `${page}: ${link}`);
      if (anchor) assert.ok(anchorsOf(target).includes(anchor), `${page}: ${link}`);
    }
  }
});

Deno.test("the manual lists every flag that a command's help has", async () => {
  const listed = read("docs/flags.md");
  for (const command of [[], ["serve"], ["worker"]]) {
    const flags = [
      ...(await cli([...command, "--help"])).stdout.matchAll(/^ +(?:-\w, )?(--[\w-]+)/gm),
    ];
    assert.ok(flags.length > 5);
    for (const [, flag] of flags) assert.match(listed, RegExp(`^\\| \`(-\\w, )?${flag}[ \`]`, "m"));
  }
});
