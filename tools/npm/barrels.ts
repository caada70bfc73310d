// A `mod.ts` or an `internal.ts` only passes names on. But esbuild makes a page fetch at once all that
// such a file leads to, if one name of it is used. So in the package, each import goes straight to the
// file that has the name, and a public `mod.js` is made of `export *`, which esbuild sees through.
import { posix } from "node:path";
import { ROOT } from "../bundle.ts";

const BARREL = /^(jpeg|image_loader|convert)\/(mod|internal|probe_internal)\.ts$/;
const PASSED_ON = /^export \{([^}]*)\} from "([^"]+)";\n/gm;
const IMPORTED = /^import \{([^}]*)\} from "(\.[^"]+)";\n/gm;
/** A file that passes on one statement's names, as in `jpeg/_mod/encode.ts`. */
const PIECE = /^(\w+)\/_mod\/(\w+)\.ts$/;

function valuesIn(list: string): string[] {
  return list.split(",").map((name) => name.trim()).filter((name) => /^\w+$/.test(name));
}

function resolved(specifier: string, importer: string): string {
  return posix.join(posix.dirname(importer), specifier);
}

/** How one file names another in an import. */
export function specifierOf(target: string, importer: string): string {
  return posix.relative(posix.dirname(importer), target).replace(/^(?!\.)/, "./");
}

/** What a barrel passes on, statement by statement. */
function statementsOf(barrel: string): { names: string[]; path: string }[] {
  return [...Deno.readTextFileSync(ROOT + barrel).matchAll(PASSED_ON)]
    .map(([, list, specifier]) => ({ names: valuesIn(list), path: resolved(specifier, barrel) }))
    .filter(({ names }) => names.length > 0);
}

/** The file that has a name which `path` exports. */
function homeOf(name: string, path: string): string {
  const statement = BARREL.test(path) &&
    statementsOf(path).find(({ names }) => names.includes(name));
  return statement ? homeOf(name, statement.path) : path;
}

function withStraightImports(source: string, path: string): string {
  return source.replace(IMPORTED, (statement, list, specifier) => {
    const target = resolved(specifier, path);
    if (!BARREL.test(target)) return statement;
    return valuesIn(list)
      .map((name) => `import { ${name} } from "${specifierOf(homeOf(name, target), path)}";\n`)
      .join("");
  });
}

/** A file's source, as the package has it. */
export function withoutBarrels(path: string, read: (path: string) => string): string {
  const [, module, stem] = PIECE.exec(path) ?? [];
  if (module) {
    const own = statementsOf(`${module}/mod.ts`)
      .find((statement) => posix.basename(statement.path, ".ts") === stem)!;
    return `export { ${own.names} } from "${specifierOf(own.path, path)}";`;
  }
  if (!BARREL.test(path)) return withStraightImports(read(path), path);
  if (!path.endsWith("/mod.ts")) return read(path).replace(PASSED_ON, "");
  return read(path).replace(
    PASSED_ON,
    (_, list, specifier) =>
      valuesIn(list).length > 0 ? `export * from "./_mod/${posix.basename(specifier)}";\n` : "",
  );
}
