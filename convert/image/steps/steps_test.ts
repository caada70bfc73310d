import assert from "node:assert/strict";
import { joinStrips } from "../../../_core/pixels.ts";
import { largestDifference, makeImage, seeded } from "../../../tests/harness/images.ts";
import { flatten } from "./flatten.ts";
import { orient } from "./orient.ts";
import { resize } from "./resize.ts";

function rasterOf({ data, ...format }) {
  const stride = format.width * format.channels;
  return {
    ...format,
    strips: Array.from(
      { length: format.height },
      (_, y) => data.subarray(y * stride, (y + 1) * stride),
    ),
  };
}

function* images(count: number) {
  const random = seeded(8);
  for (let i = 0; i < count; i++) {
    yield { ...makeImage("noise", 1 + random(70), 1 + random(70), i % 3 ? 3 : 1, i), random };
  }
}

Deno.test("flatten() rounds every colour and alpha exactly", () => {
  const data = new Uint8Array(4 * 65536).map((_, i) => i % 4 === 3 ? i >> 10 : i >> 2);
  const background = [0, 99, 255];
  const expected = new Uint8Array(3 * 65536).map((_, i) => {
    const pixel = Math.floor(i / 3);
    const alpha = pixel >> 8;
    return Math.round((pixel % 256 * alpha + background[i % 3] * (255 - alpha)) / 255);
  });
  assert.deepEqual(
    joinStrips(flatten({ width: 256, height: 256, channels: 4, strips: [data] }, background)),
    expected,
  );
});

Deno.test("flatten() finds one clear pixel, wherever it is among opaque ones", () => {
  const width = 70;
  const { data: colours } = makeImage("noise", width, 1, 3, 1);
  const background = [0, 99, 255];
  for (let clear = 0; clear < width; clear++) {
    const data = new Uint8Array(4 * width).map((_, i) => i % 4 === 3 ? 255 : colours[i - (i >> 2)]);
    data[4 * clear + 3] = 0;
    const expected = Uint8Array.from(colours);
    expected.set(background, 3 * clear);
    const flat = flatten({ width, height: 1, channels: 4, strips: [data] }, background);
    assert.deepEqual(joinStrips(flat), expected);
  }
});

Deno.test("orient() moves each pixel where EXIF says", () => {
  for (const { random, ...image } of images(80)) {
    const orientation = 1 + random(8);
    const result = orient(rasterOf(image), orientation);
    const { channels } = image;
    const right = image.width - 1;
    const bottom = image.height - 1;
    const expected = image.data.map((_, i) => {
      const x = Math.floor(i / channels) % result.width;
      const y = Math.floor(i / channels / result.width);
      const [column, row] = [
        [x, y],
        [right - x, y],
        [right - x, bottom - y],
        [x, bottom - y],
        [y, x],
        [y, bottom - x],
        [right - y, bottom - x],
        [right - y, x],
      ][orientation - 1];
      return image.data[(row * image.width + column) * channels + i % channels];
    });
    assert.deepEqual(joinStrips(result), expected);
  }
});

Deno.test("resize() keeps a flat colour exactly, at any scale", () => {
  const colour = [3, 130, 254];
  const sizes = [[3001, 9, 2, 8], [9, 3001, 9, 1], [1, 1, 30, 17], [25, 25, 24, 24]];
  for (const [across, down, width, height] of sizes) {
    const flat = (length) => new Uint8Array(3 * length).map((_, i) => colour[i % 3]);
    const image = { width: across, height: down, channels: 3, data: flat(across * down) };
    const result = resize(rasterOf(image), image, { width, height });
    assert.deepEqual(joinStrips(result), flat(width * height));
  }
});

Deno.test("resize() is within rounding of an exact Lanczos filter", () => {
  const sinc = (x: number) => x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x);
  const filter = (at: number, from: number, to: number, sampleAt: (i: number) => number) => {
    let sum = 0;
    let total = 0;
    for (let i = 0; i < from; i++) {
      const x = (i + 0.5) * to / from - at - 0.5;
      const weight = Math.abs(x) < 3 ? sinc(x) * sinc(x / 3) : 0;
      if (weight !== 0) sum += weight * sampleAt(i);
      total += weight;
    }
    return sum / total;
  };
  for (const { random, ...image } of images(40)) {
    const width = 1 + random(image.width);
    const height = 1 + random(image.height);
    const { channels } = image;
    const expected = new Uint8ClampedArray(width * height * channels).map((_, i) =>
      filter(
        Math.floor(i / channels) % width,
        image.width,
        width,
        (x) =>
          filter(Math.floor(i / channels / width), image.height, height, (y) =>
            image.data[(y * image.width + x) * channels + i % channels]),
      )
    );
    assert.ok(
      largestDifference(joinStrips(resize(rasterOf(image), image, { width, height })), expected) <=
        1,
    );
  }
});
