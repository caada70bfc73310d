// A scanner's feeder knows the height of a page only when the page has gone through.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { bytesOf, makeImage } from "../tests/harness/images.ts";
import { sharpOf, view } from "../tests/harness/viewer.ts";
import { decodeJpeg, encodeJpeg, recodeJpeg } from "./mod.ts";

const PAGE = makeImage("photo", 64, 45);

/** The same file with another height in its frame header, and the true one in DNL after its first scan. */
function withLateHeight(jpeg: Uint8Array, stated: number, trailer: Uint8Array) {
  const text = Buffer.from(jpeg).toString("latin1");
  const scanAt = text.indexOf("\xff\xda");
  const end = scanAt + 2 + text.slice(scanAt + 2).search(/\xff[\xc4\xd9\xda]/);
  const file = bytesOf(
    jpeg.subarray(0, end),
    [0xff, 0xdc, 0, 4, 0, PAGE.height],
    jpeg.subarray(end),
    trailer,
  );
  file.set([stated >> 8, stated & 255], text.search(/\xff[\xc0\xc2]/) + 5);
  return file;
}

Deno.test("a height in DNL is read, and recoding puts it where every viewer looks", async () => {
  const baseline = encodeJpeg(PAGE, { restartInterval: 3 });
  const progressive = new Uint8Array(await sharpOf(PAGE).jpeg({ mozjpeg: true }).toBuffer());
  const [none, padding] = [0, 999].map((size) => new Uint8Array(size));
  for (
    const [jpeg, stated, trailer] of [
      [baseline, 0, padding],
      [baseline, 65535, padding],
      [baseline, 4200, none],
      [progressive, 0, none],
    ]
  ) {
    const file = withLateHeight(jpeg, stated, trailer);
    assert.deepEqual(decodeJpeg(file), decodeJpeg(jpeg));
    assert.deepEqual(await view(recodeJpeg(file)), await view(jpeg));
  }
});
