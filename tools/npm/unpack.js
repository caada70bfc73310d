/**
 * A library's script stays text until here, so that no bundler trips over its imports for Node.
 * @type {(packed: import("./packed.d.ts").Packed) => Promise<{ exports: unknown, wasm: Uint8Array }>}
 */
export async function unpack({ script, wasm }) {
  const characters = atob(wasm);
  const zipped = new Uint8Array(characters.length);
  for (let i = 0; i < zipped.length; i++) zipped[i] = characters.charCodeAt(i);
  const stream = new Blob([zipped]).stream().pipeThrough(new DecompressionStream("gzip"));
  // Emscripten's scripts resolve names against their own address, which a blob's does not allow.
  const text = `let scriptUrl = "file:///";${script.replaceAll("import.meta.url", "scriptUrl")}`;
  const url = URL.createObjectURL(new Blob([text], { type: "text/javascript" }));
  return {
    exports: await import(/* @vite-ignore */ /* webpackIgnore: true */ url),
    wasm: new Uint8Array(await new Response(stream).arrayBuffer()),
  };
}
