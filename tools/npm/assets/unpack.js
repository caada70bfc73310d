/**
 * The bytes of a library's WebAssembly, which the package holds gzipped, in base64.
 * @type {(packed: string) => Promise<Uint8Array<ArrayBuffer>>}
 */
export async function unpack(packed) {
  const characters = atob(packed);
  const zipped = new Uint8Array(characters.length);
  for (let i = 0; i < zipped.length; i++) zipped[i] = characters.charCodeAt(i);
  if (zipped.length === 0) return zipped;
  const stream = new Blob([zipped]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}
