import assert from "node:assert/strict";
import { bytesOf } from "../../../tests/harness/images.ts";
import { loadImage } from "../../load_image.ts";

const words = (...values: number[]) => new Uint8Array(Int32Array.from(values).buffer);
const floats = (...values: number[]) => new Uint8Array(Float32Array.from(values).buffer);
const attribute = (name: string, type: string, value: Uint8Array) =>
  bytesOf(`${name}\0${type}\0`, words(value.length), value);

/** 2x2 uncompressed pixels of luminance 0.5, whose chroma is sampled at every `step`th. */
function luminanceAndChroma(step: number) {
  const FLOAT = 2;
  const channel = (name: string, step: number) => bytesOf(`${name}\0`, words(FLOAT, 0, step, step));
  const header = bytesOf(
    "v/1\x01",
    words(2),
    attribute(
      "channels",
      "chlist",
      bytesOf(channel("BY", step), channel("RY", step), channel("Y", 1), [0]),
    ),
    attribute("compression", "compression", Uint8Array.of(0)),
    attribute("dataWindow", "box2i", words(0, 0, 1, 1)),
    attribute("displayWindow", "box2i", words(0, 0, 1, 1)),
    attribute("lineOrder", "lineOrder", Uint8Array.of(0)),
    attribute("pixelAspectRatio", "float", floats(1)),
    attribute("screenWindowCenter", "v2f", floats(0, 0)),
    attribute("screenWindowWidth", "float", floats(1)),
    [0],
  );
  const rows = [0, 1].map((y) => {
    const samples = floats(...new Array(y % step === 0 ? 4 / step : 0).fill(0.25), 0.5, 0.5);
    return bytesOf(words(y, samples.length), samples);
  });
  const first = header.length + 16;
  return bytesOf(header, words(first, 0, first + rows[0].length, 0), ...rows);
}

Deno.test("an OpenEXR of luminance and chroma is grey, not red, and says so", async () => {
  for (const step of [1, 2]) {
    const { data, warnings } = await loadImage(luminanceAndChroma(step));
    assert.deepEqual([...data], new Array(12).fill(188));
    assert.match(warnings.join(), /RY and BY.*grey/);
  }
});
