// Writes a compiled kernel module as TypeScript. Deno cannot import a .wasm file under node_modules.
import { posix } from "node:path";
import { makePlain } from "../../_core/kernel_module.ts";
import { debugImports } from "./debug_imports.ts";
import type { Compiled, RecordType, Signature } from "./compile.ts";

/** By AssemblyScript's type. WebAssembly takes a boolean, but returns it as a number. */
const PARAMETER_TYPES: Record<string, string> = { bool: "boolean", i64: "bigint", u64: "bigint" };
const RESULT_TYPES: Record<string, string> = { ...PARAMETER_TYPES, bool: "0 | 1", void: "void" };
const FIELD_BYTES: Record<string, number> = { bool: 1, i8: 1, u8: 1, i16: 2, u16: 2 };
const WORD_BYTES = 4;

/** A copy of a module as a runtime without relaxed SIMD gets it. */
function plainOf({ wasm, relaxedCount }: Compiled): Uint8Array<ArrayBuffer> {
  const plain = wasm.slice();
  const count = makePlain(plain);
  // The same bytes could stand in a constant, and another relaxed instruction has no twin.
  if (count !== relaxedCount) {
    throw new Error(`Found ${count} of ${relaxedCount} relaxed instructions`);
  }
  return plain;
}

function declareFunction({ name, parameters, result }: Signature): string {
  const list = parameters.map(({ name, type }) => `${name}: ${PARAMETER_TYPES[type] ?? "number"}`);
  return `  ${name}(${list.join(", ")}): ${RESULT_TYPES[result] ?? "number"};`;
}

/** A record's type, and its `RecordLayout` under the same name. Fields of 64 bits are the kernel's own. */
function declareRecord({ name, size, fields }: RecordType): string[] {
  const shared = fields.filter(({ type }) => !type.endsWith("64"));
  const members = shared.map(({ name, type }) =>
    `  ${name}: ${PARAMETER_TYPES[type] ?? "number"};`
  );
  const places = shared.map(({ name, type, offset }) =>
    `${name}: [${offset}, ${FIELD_BYTES[type] ?? WORD_BYTES}]`
  );
  return [
    `export interface ${name} {`,
    ...members,
    "}",
    `export const ${name}: RecordLayout<${name}> = { size: ${size}, fields: { ${
      places.join(", ")
    } } };`,
  ];
}

/** The source of `entry`'s generated file. */
export function embed(entry: string, compiled: Compiled): string {
  const { wasm, signatures, records, constants } = compiled;
  const pathTo = (path: string): string => posix.relative(posix.dirname(entry), path);
  const module = new WebAssembly.Module(plainOf(compiled));
  const hasImports = WebAssembly.Module.imports(module).length > 0;
  // A module that needs anything else fails here, and not when a user loads it.
  new WebAssembly.Instance(module, compiled.sourceMap ? debugImports(() => undefined!) : {});
  const imports = hasImports ? "imports: debugImports, " : "";
  return [
    records.length > 0 && `import type { RecordLayout } from "${pathTo("_core/arena.ts")}";`,
    hasImports && `import { debugImports } from "${pathTo("tools/kernels/debug_imports.ts")}";`,
    "export interface Kernels {",
    "  readonly memory: WebAssembly.Memory;",
    ...constants.map((name) => `  readonly ${name}: number;`),
    ...signatures.map(declareFunction),
    "}",
    ...records.flatMap(declareRecord),
    `export const module = { idle: [] as Kernels[], ${imports}hex: "${wasm.toHex()}" };`,
  ].filter(Boolean).join("\n");
}
