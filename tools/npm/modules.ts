// The package's modules and declarations: one of each for a source file, so that bundlers can drop
// what is not used.
import { posix } from "node:path";
import { esbuild, ROOT, TARGET, withDisposeSymbols } from "../bundle.ts";
import ts from "npm:typescript@5.9.3";

/** Built files by their path in `dist/`. */
export type Outputs = Map<string, string>;

const RELATIVE_IMPORT = /((?:from |import\()")(\.\.?\/[^"]+)\.ts"/g;
/** Declarations must stand without Deno's types, and whatever `lib` their user has chosen. */
const REFERENCES = '/// <reference lib="esnext.disposable" />\n/// <reference lib="dom" />\n';
const OTHER_DENO_TYPES = /Parameters<typeof Deno\.\w+>\[0\]|Deno\.[A-Z]\w+/g;
const ADDRESS = "{ transport: string; hostname?: string; port?: number; path?: string }";

function importsOf(path: string, text: string): string[] {
  return [...text.matchAll(RELATIVE_IMPORT)].map(([, , name]) =>
    posix.join(posix.dirname(path), `${name}.ts`)
  );
}

/** Builds `entries` and all that they import. `sourceOf` gives a file's TypeScript. */
export async function buildModules(
  entries: string[],
  sourceOf: (path: string) => Promise<string>,
): Promise<Outputs> {
  const outputs: Outputs = new Map();
  const paths = new Set(entries);
  for (const path of paths) {
    const source = withDisposeSymbols(await sourceOf(path));
    const { code } = await esbuild.transform(source, {
      loader: "ts",
      format: "esm",
      target: TARGET,
    });
    for (const imported of importsOf(path, code)) paths.add(imported);
    outputs.set(path.replace(/\.ts$/, ".js"), code.replace(RELATIVE_IMPORT, '$1$2.js"'));
  }
  return outputs;
}

/** The declarations that `entries` need. */
export function buildDeclarations(entries: string[]): Outputs {
  const options = {
    declaration: true,
    emitDeclarationOnly: true,
    allowImportingTsExtensions: true,
    strict: true,
    types: [],
    target: ts.ScriptTarget.ESNext,
    module: ts.ModuleKind.Preserve,
  };
  const program = ts.createProgram(entries.map((path) => ROOT + path), options);
  const outputs: Outputs = new Map();
  const paths = new Set(entries);
  for (const path of paths) {
    program.emit(program.getSourceFile(ROOT + path), (_, text) => {
      for (const imported of importsOf(path, text)) paths.add(imported);
      const portable = text.replace(RELATIVE_IMPORT, '$1$2.js"').replaceAll("Deno.Addr", ADDRESS)
        .replace(OTHER_DENO_TYPES, "unknown");
      outputs.set(
        path.replace(/\.ts$/, ".d.ts"),
        entries.includes(path) ? REFERENCES + portable : portable,
      );
    });
  }
  return outputs;
}
