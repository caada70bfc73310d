import assert from "node:assert/strict";
import { bytesOf, uint32 } from "../../../tests/harness/images.ts";
import { loadImage } from "../../mod.ts";

const uint16 = (...values: number[]) => values.flatMap((value) => [value >> 8 & 255, value & 255]);
const sized = (...parts) => bytesOf(uint32(bytesOf(...parts).length), ...parts);
const MODE = { grey: 1, rgb: 3, multichannel: 7, duotone: 8 };
const NOT_MERGED = { 1057: [...uint32(1), 0, ...uint32(0, 0, 1)] };
const NAMED = { 1006: bytesOf("\x07Alpha 1") };

/** A layer of one pixel: red, green, blue and alpha. A shape or a fill has none. */
function layerOf(samples: number[]) {
  const side = Math.sign(samples.length);
  const channels = [0, 1, 2, -1].map((id) => bytesOf(uint16(id), uint32(2 + side)));
  return {
    record: bytesOf(
      uint32(0, 0, side, side),
      uint16(4),
      ...channels,
      "8BIMnorm",
      [255, 0, 0, 0],
      sized(uint32(0, 0, 0)),
    ),
    data: bytesOf(channels.flatMap((_, i) => [0, 0, ...samples.slice(i, i + 1)])),
  };
}

/** A file of one pixel, whose merged picture has these samples. */
function psd(mode: number, samples: number[], resources = {}, layers = [], sign = 1) {
  const blocks = Object.entries(resources).map(([id, data]) =>
    bytesOf("8BIM", uint16(Number(id), 0), sized(data), data.length % 2 ? [0] : [])
  );
  const all = layers.map(layerOf);
  const info = sized(
    uint16(sign * all.length),
    ...all.map(({ record }) => record),
    ...all.map(({ data }) => data),
  );
  return bytesOf(
    "8BPS",
    uint16(1, 0, 0, 0, samples.length),
    uint32(1, 1),
    uint16(8, mode),
    sized(mode === MODE.duotone ? [0, 1, 0, 1] : []),
    sized(...blocks),
    layers.length > 0
      ? sized(info, uint32(0))
      : sized(uint32(0, 0), "8BIMFMsk", sized(new Uint8Array(12))),
    uint16(0),
    samples,
  );
}

Deno.test("a saved selection is no transparency", async () => {
  const layers = [[200, 60, 50, 0], [200, 60, 50, 0]];
  for (
    const [file, alpha] of [
      [psd(MODE.rgb, [200, 60, 50, 0], NAMED), 255],
      [psd(MODE.grey, [200, 0], NAMED), 255],
      [psd(MODE.rgb, [200, 60, 50, 0], NAMED, layers, -1), 0],
    ]
  ) {
    const { data, warnings } = await loadImage(file);
    assert.deepEqual([data[0], data[3] ?? 255, warnings], [200, alpha, []]);
  }
});

Deno.test("without a merged picture, the layers come with a warning, and a blank is refused", async () => {
  const white = [255, 255, 255];
  const advice = /"Maximize compatibility".*save it again/;
  const { data, warnings } = await loadImage(
    psd(MODE.rgb, white, NOT_MERGED, [[...white, 255], [200, 60, 50, 255]]),
  );
  assert.deepEqual([...data.subarray(0, 3)], [200, 60, 50]);
  assert.match(warnings.join(), advice);
  await assert.rejects(
    loadImage(psd(MODE.rgb, white, NOT_MERGED, [[...white, 255], [9, 9, 9, 0]])),
    {
      code: "unsupported",
      message: advice,
    },
  );
  const notice = psd(MODE.rgb, [9, 9, 9], NOT_MERGED, [[]]);
  await assert.rejects(loadImage(notice), { code: "unsupported", message: advice });
  // A file without layers has nothing to merge.
  assert.deepEqual((await loadImage(psd(MODE.rgb, white, NOT_MERGED))).warnings, []);
});

Deno.test("a duotone takes its inks' colours, and inks that are lost are named", async () => {
  // sRGB's red is L 53, a 80, b 67.
  const reds = Array.from({ length: 256 }, () => [136, 208, 195]).flat();
  const inked = await loadImage(psd(MODE.duotone, [99], { 1066: [...uint16(1, 0, 256), ...reds] }));
  assert.ok(inked.data[0] > 250 && inked.data[1] < 9 && inked.data[2] < 9, String(inked.data));
  const spot = { ...NAMED, 1077: [...uint32(1), ...uint16(0, 0, 0, 0, 0, 100), 2] };
  for (
    const [file, message] of [
      [psd(MODE.duotone, [99]), /duotone inks were left out/],
      [psd(MODE.multichannel, [99, 9, 9]), /multichannel inks were left out/],
      [psd(MODE.rgb, [99, 9, 9, 9], spot), /spot colour inks were left out/],
    ]
  ) assert.match((await loadImage(file)).warnings.join(), message);
});
