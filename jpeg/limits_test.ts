import assert from "node:assert/strict";
import { bytesOf, makeImage } from "../tests/harness/images.ts";
import { sharpOf } from "../tests/harness/viewer.ts";
import { readHeader } from "./_format/header.ts";
import { MARKER, segment } from "./_format/markers.ts";
import { decodeJpeg, encodeJpeg, recodeJpeg } from "./mod.ts";

const IMAGE = makeImage("photo", 16, 16);
const withSegments = (file: Uint8Array, ...segments) =>
  bytesOf(file.subarray(0, 2), ...segments, file.subarray(2));

Deno.test("decodeJpeg() reads a density in centimetres, and a profile's pieces in any order", () => {
  const jfif = segment(MARKER.APP0, bytesOf("JFIF\0", [1, 1, 2, 0, 100, 0, 50, 0, 0]));
  const pieces = [2, 1].map((number) =>
    segment(MARKER.APP2, bytesOf("ICC_PROFILE\0", [number, 2, 10 * number]))
  );
  const { density, icc } = decodeJpeg(withSegments(encodeJpeg(IMAGE), jfif, ...pieces));
  assert.deepEqual([density, [...icc]], [{ x: 254, y: 127 }, [10, 20]]);
});

Deno.test("decodeJpeg() drops a CMYK profile, which no longer describes the pixels", async () => {
  const file = await sharpOf(IMAGE).withIccProfile("cmyk").toColourspace("cmyk").jpeg().toBuffer();
  assert.deepEqual([readHeader(file).metadata.icc.length > 0, decodeJpeg(file).icc], [
    true,
    undefined,
  ]);
});

Deno.test("decodeJpeg() refuses more than 256 scans", () => {
  const file = encodeJpeg(IMAGE, { progressive: true });
  const startOf = (from: number, markers: number[]) =>
    file.findIndex((byte, i) => i >= from && byte === 0xff && markers.includes(file[i + 1]));
  const first = startOf(0, [MARKER.SOS]);
  const scan = file.subarray(first, startOf(first + 2, [MARKER.DHT, MARKER.SOS]));
  const repeated = bytesOf(
    file.subarray(0, first),
    ...new Array(256).fill(scan),
    file.subarray(first),
  );
  assert.throws(() => decodeJpeg(repeated), /more than 256 scans/);
});

Deno.test("recodeJpeg() drops the list of the pictures that it drops", () => {
  const file = withSegments(encodeJpeg(IMAGE), segment(MARKER.APP2, bytesOf("MPF\0list")));
  assert.ok(readHeader(recodeJpeg(file)).segments.every(({ marker }) => marker !== MARKER.APP2));
});
