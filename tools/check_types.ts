// Type-checks the source. Tests and benchmarks need no annotations, kernels are AssemblyScript, and the
// example projects import the npm package.
const UNCHECKED =
  /^(\..*|tests|bench|_wasm|node_modules|coverage|api-docs|out|dist|site)$|_test\.ts$/;

function* sourcesIn(folder: string): Generator<string> {
  for (const { name, isDirectory } of Deno.readDirSync(folder)) {
    if (UNCHECKED.test(name) || isDirectory && folder === "./examples") continue;
    if (isDirectory) yield* sourcesIn(`${folder}/${name}`);
    else if (/\.[jt]s$/.test(name)) yield `${folder}/${name}`;
  }
}

/** Where a file runs. Each place has its own globals, so each is a program of its own. */
function placeOf(path: string): string {
  if (path.endsWith("web/page/offline.ts")) return "service worker";
  return path.includes("web/page/") ? "page" : "deno";
}

let status = 0;
for (const paths of Map.groupBy(sourcesIn("."), placeOf).values()) {
  const args = ["check", "--quiet", "--check-js", ...paths];
  const { code } = await new Deno.Command(Deno.execPath(), { args }).spawn().status;
  status ||= code;
}
Deno.exit(status);
