import { Buffer } from "node:buffer";
import { gunzipSync } from "node:zlib";

/**
 * What `unpack.js` does, several times as fast.
 * @type {(packed: string) => Uint8Array}
 */
export function unpack(packed) {
  return new Uint8Array(packed ? gunzipSync(Buffer.from(packed, "base64")) : []);
}
