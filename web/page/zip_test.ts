import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { zip } from "./zip.ts";

Deno.test("zip() marks its names as UTF-8 in both headers, or Windows would garble them", async () => {
  const name = "Ålesund 写真.jpg";
  const file = Buffer.from(await (await zip([{ name, blob: new Blob(["abc"]) }])).bytes());
  // Bit 11 of the flags (APPNOTE 4.4.4), in the local and in the central header.
  for (const [signature, flagsAt, nameAt] of [["PK\x03\x04", 6, 30], ["PK\x01\x02", 8, 46]]) {
    const header = file.subarray(file.indexOf(signature));
    assert.equal(header.readUint16LE(flagsAt) & 0x800, 0x800);
    assert.equal(header.toString("utf8", nameAt, nameAt + Buffer.byteLength(name)), name);
  }
});
