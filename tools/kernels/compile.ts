// Compiles one kernel module from AssemblyScript, and asks the compiler what the module exports.
import asc from "npm:assemblyscript@0.28.20/asc";
import * as as from "npm:assemblyscript@0.28.20";

/** An exported function. Types have AssemblyScript's names, such as `i32` and `bool`. */
export interface Signature {
  name: string;
  parameters: { name: string; type: string }[];
  result: string;
}

/** An exported `@unmanaged` class. */
export interface RecordType {
  name: string;
  size: number;
  fields: { name: string; type: string; offset: number }[];
}

/** A compiled module. */
export interface Compiled {
  wasm: Uint8Array<ArrayBuffer>;
  /** How many relaxed SIMD instructions it has. */
  relaxedCount: number;
  signatures: Signature[];
  records: RecordType[];
  /** The names of its exported constants. */
  constants: string[];
  sourceMap?: string;
}

type Exports = Pick<Compiled, "signatures" | "records" | "constants">;

/** What differs between the release build and the debug build. */
export interface Profile {
  flags: string[];
  /** Passes of Binaryen that run before all others. */
  firstPasses: string[];
  /** Where a debugger finds a module's source map. */
  sourceMapUrl?(entry: string): string;
}

/** The types declare a const enum, which cannot be imported by name. */
const IS_CONST: number = Object(as).CommonFlags.Const;
const ROOT = new URL("../../", import.meta.url);
// --debug keeps function names, for profiles. It does not turn optimisation off. Warning 201 is about
// mixing addresses and numbers, which is safe as there is no 64-bit build; 235 is about exporting a class.
const COMMON_FLAGS = ("--debug --runtime stub --enable simd,relaxed-simd --initialMemory 16 " +
  "--disableWarning 201 --disableWarning 235").split(" ");

/** Kernels stay TypeScript for the linter: decorators are comments, and imports may say `type`. */
function readKernelSource(path: string): string | null {
  try {
    const source = Deno.readTextFileSync(new URL(path, ROOT));
    return source.replaceAll(/^\/\/ (@inline|@unmanaged)$/gm, "$1")
      .replaceAll(/^import [^;]*;/gm, (statement) => statement.replaceAll(/\btype /g, ""));
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return null;
    throw error;
  }
}

function signatureOf(name: string, prototype: as.FunctionPrototype): Signature {
  const [instance] = prototype.instances!.values();
  const { parameterTypes, returnType } = instance.signature;
  const parameters = parameterTypes.map((type, i) => ({
    name: instance.getParameterName(i),
    type: String(type),
  }));
  return { name, parameters, result: String(returnType) };
}

function recordOf(name: string, prototype: as.ClassPrototype): RecordType {
  const [instance] = prototype.instances!.values();
  const fields = [...instance.members!.values()].flatMap((member) => {
    const field = member instanceof as.PropertyPrototype ? member.instance : null;
    if (!field?.isField) return [];
    return [{ name: field.name, type: String(field.type), offset: field.memoryOffset }];
  });
  return { name, size: instance.nextMemoryOffset, fields };
}

function exportsOf(program: as.Program, entry: string): Exports {
  const found: Exports = { signatures: [], records: [], constants: [] };
  for (const [name, element] of program.filesByName.get(entry)!.exports!) {
    if (element instanceof as.FunctionPrototype) found.signatures.push(signatureOf(name, element));
    else if (element instanceof as.ClassPrototype) found.records.push(recordOf(name, element));
    else if (element.is(IS_CONST)) found.constants.push(name);
    else throw new Error(`Cannot export ${name} from ${entry}.ts: use a function or a record`);
  }
  return found;
}

/** Compiles the module whose entry file is `entry`, without its extension. */
export async function compile(entry: string, profile: Profile): Promise<Compiled> {
  const outputs = new Map<string, Uint8Array | string>();
  const sourceMap = profile.sourceMapUrl ? ["--sourceMap", profile.sourceMapUrl(entry)] : [];
  const files = [`${entry}.ts`, "-o", "out.wasm", "-t", "out.wat"];
  let exports: Exports | undefined;
  class ExportReader {
    declare program: as.Program;
    afterCompile(module: { runPasses(passes: string[]): void }): void {
      module.runPasses(profile.firstPasses);
      exports = exportsOf(this.program, entry);
    }
  }
  const { error, stderr } = await asc.main(
    [...files, ...COMMON_FLAGS, ...profile.flags, ...sourceMap],
    {
      readFile: readKernelSource,
      writeFile: (name, content) => void outputs.set(name, content),
      listFiles: () => [],
      transforms: [ExportReader as never],
    },
  );
  if (error) throw new Error(`Cannot compile ${entry}.ts:\n${stderr}`, { cause: error });
  return {
    ...exports!,
    wasm: new Uint8Array(outputs.get("out.wasm") as Uint8Array),
    relaxedCount: String(outputs.get("out.wat")).match(/\.(relaxed_|laneselect)/g)?.length ?? 0,
    sourceMap: [...outputs].find(([name]) => name.endsWith(".map"))?.[1] as string | undefined,
  };
}
