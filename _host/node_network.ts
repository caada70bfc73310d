// `network.ts` for Node and Bun. The npm package has each library that it names as one CommonJS file.
import { setMaxListeners } from "node:events";
import { createRequire } from "node:module";
import process from "node:process";
import type { AsyncFiles, Network } from "./network.ts";
import { infoOf } from "./node.ts";
import * as fs from "node:fs/promises";

const files: AsyncFiles = {
  stat: async (path) => infoOf(await fs.stat(path)),
  realPath: (path) => fs.realpath(path),
  async openAt(path, position): ReturnType<AsyncFiles["openAt"]> {
    const file = await fs.open(path);
    async function read(buffer: Uint8Array): Promise<number> {
      const { bytesRead } = await file.read(buffer, 0, buffer.length, position);
      position += bytesRead;
      return bytesRead;
    }
    return { read, [Symbol.asyncDispose]: () => file.close() };
  },
  write: (path, data) => fs.writeFile(path, data),
  rename: fs.rename,
  remove: fs.unlink,
};

function nameOf(specifier: string): string {
  return specifier.slice("npm:".length, specifier.lastIndexOf("@"));
}

function requirePackage<Exports>(specifier: string): Exports {
  try {
    return createRequire(import.meta.url)(`../_libraries/${nameOf(specifier)}.cjs`).exports;
  } catch (cause) {
    const cure = "if your program is bundled, mark image-to-jpeg as external";
    throw new Error(`Cannot load ${nameOf(specifier)}, a file of the package: ${cure}`, { cause });
  }
}

/** This runtime. */
export const network: Network = {
  userAgent: globalThis.navigator?.userAgent ?? `Node.js/${parseInt(process.versions.node)}`,
  files,
  expectManyListeners: (signal) => setMaxListeners(0, signal),
  variable: (name) => process.env[name],
  importPackage: async (specifier) =>
    (await import(`../_libraries/${nameOf(specifier)}.cjs`)).default.exports,
  requirePackage,
};
