// The library for `require`, where that cannot load an ES module: in Node before 20.19, and in Jest.
// It is one script. A sandbox such as Jest's has no `import()`, so it reads the libraries as text.
import type { Files } from "./command.ts";
import { bundleBuilt } from "./rebundle.ts";

const READ_TEXT = `const readText = (file) => {
  const source = require("node:fs").readFileSync(\`\${__dirname}/../_libraries/\${file}.js\`, "utf8");
  return JSON.parse(source.slice(source.indexOf('"'), source.lastIndexOf('"') + 1));
};
const tableOf = (load) => new Proxy({}, { get: (_, name) => async () => load(name) });`;

const EVALUATE = `(name) => {
  const module = {};
  new Function("module", readText(\`\${name}.text\`))(module);
  return module.exports;
}`;

/** What stands in for the modules of `_libraries/`. */
const STAND_INS: Record<string, string> = {
  "scripts.js": `export const SCRIPTS = tableOf(${EVALUATE});`,
  "texts.js": "export const TEXTS = tableOf((name) => ({ default: readText(`${name}.text`) }));",
  "packed.js":
    "export const PACKED = tableOf((name) => ({ default: readText(`${name}.packed`) }));",
};

function change(path: string, source: string): string {
  if (path === "_host/node_assets.js") {
    const reading = `${READ_TEXT}\nconst threadScript = readText("thread.text");`;
    return source.replace(/import threadScript .*/, () => reading);
  }
  const standIn = STAND_INS[path.replace("_libraries/", "")];
  if (standIn) return `${READ_TEXT}\n${standIn}`;
  const loading = /\(await import\((`\.\.\/_libraries\/.*?`)\)\)\.default/;
  return source.replace(loading, "createRequire(import.meta.url)($1)");
}

/** The files of `dist/cjs/`, from the built modules. Each of `entries` gives its own names. */
export async function buildCommonJs(entries: string[], declarations: Files): Promise<Files> {
  const script = await bundleBuilt('export * from "./mod.js";', change, {
    format: "cjs",
    platform: "node",
    define: { "import.meta.url": "__filename" },
    supported: { "dynamic-import": false },
  });
  const files: Files = new Map([
    ["cjs/package.json", '{ "type": "commonjs" }\n'],
    ["cjs/mod.js", script],
  ]);
  for (const entry of entries.filter((path) => path !== "mod.ts")) {
    const names = Object.keys(await import(new URL(`../../${entry}`, import.meta.url).href));
    const root = "../".repeat(entry.split("/").length - 1);
    const lines = names.map((name) => `exports.${name} = all.${name};\n`);
    const code = `const all = require("${root}mod.js");\n${lines.join("")}`;
    files.set(`cjs/${entry.replace(/ts$/, "js")}`, code);
  }
  for (const [path, text] of declarations) files.set(`cjs/${path}`, text);
  return files;
}
