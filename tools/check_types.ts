// Type-checks the source. Tests and benchmarks need no annotations, and kernels are AssemblyScript.
const UNCHECKED =
  /^(\..*|tests|bench|_wasm|node_modules|coverage|api-docs|out|dist|site)$|_test\.ts$/;

function* sourcesIn(folder: string): Generator<string> {
  for (const { name, isDirectory } of Deno.readDirSync(folder)) {
    if (UNCHECKED.test(name)) continue;
    if (isDirectory) yield* sourcesIn(`${folder}/${name}`);
    else if (name.endsWith(".ts")) yield `${folder}/${name}`;
  }
}

const args = ["check", "--quiet", ...sourcesIn(".")];
const { code } = await new Deno.Command(Deno.execPath(), { args }).spawn().status;
Deno.exit(code);
