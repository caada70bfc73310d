import { Arena } from "../../../_core/arena.ts";
import {
  assertSame,
  bytesOf,
  makeImage,
  PATTERNS,
  seeded,
  toPng,
} from "../../../tests/harness/images.ts";
import { CORPUS, pipe, testWith } from "../../../tests/harness/programs.ts";
import { outOfMemory } from "../../error.ts";
import { module } from "./_wasm/vp8.generated.ts";
import { Vp8Decoder } from "./decoder.ts";

const ROUNDS = Number(Deno.env.get("VP8_ROUNDS") ?? 60);
const FRAME_AT = 20;

/** Y, U and V of a WebP that has one chunk. */
function ourPlanes(webp: Uint8Array) {
  const frame = webp.subarray(FRAME_AT);
  const [width, height] = [6, 8].map((at) => frame[at] | frame[at + 1] << 8);
  using arena = new Arena(module, outOfMemory);
  const decoder = new Vp8Decoder(arena, frame, { width, height });
  const planes = [[], [], []];
  for (let y = 0; y < height;) {
    for (const end = decoder.decodeRow(); y < end; y++) {
      planes[0].push(arena.view(decoder.addressOf(0, y), width).slice());
      for (const plane of y % 2 ? [] : [1, 2]) {
        planes[plane].push(arena.view(decoder.addressOf(plane, y / 2), width + 1 >> 1).slice());
      }
    }
  }
  return bytesOf(...planes.flat());
}

async function assertAsLibwebp(webp: Uint8Array, label: string) {
  const theirs = await pipe("dwebp", "-quiet -yuv -o - -- -", webp);
  assertSame(ourPlanes(webp), theirs, label);
}

function asWebp(frame: Uint8Array) {
  const size = (value: number) => new Uint8Array(Uint32Array.of(value).buffer);
  const padded = bytesOf(frame, frame.length % 2 ? [0] : []);
  return bytesOf("RIFF", size(padded.length + 12), "WEBPVP8 ", size(frame.length), padded);
}

function randomPng(random) {
  const pattern = random(2) ? "photo" : PATTERNS[random(PATTERNS.length)];
  return toPng(makeImage(pattern, 1 + random(150), 1 + random(150)));
}

testWith(["cwebp", "dwebp"], "what cwebp writes decodes exactly as by libwebp", async () => {
  const random = seeded(1);
  for (let round = 0; round < ROUNDS; round++) {
    const flags = `-q ${random(101)} -m ${random(7)} -segments ${1 + random(4)} ` +
      `-sns ${random(101)} -f ${random(101)} -sharpness ${random(8)} ` +
      (random(3) ? "-strong" : "-nostrong");
    const webp = await pipe("cwebp", `-quiet ${flags} -o - -- -`, randomPng(random));
    await assertAsLibwebp(webp, `round ${round}: ${flags}`);
  }
});

testWith(
  ["ffmpeg", "dwebp"],
  "so do libvpx's frames, with partitions and filter deltas",
  async () => {
    const random = seeded(2);
    for (let round = 0; round < ROUNDS / 4; round++) {
      const quantiser = random(64);
      const flags =
        `-slices ${1 << round % 4} -qmin ${quantiser} -qmax ${quantiser} -crf ${quantiser} ` +
        `-profile:v ${random(4)}`;
      const line = `-v error -f png_pipe -i - -pix_fmt yuv420p -c:v libvpx ${flags} -f rawvideo -`;
      const frame = await pipe("ffmpeg", line, randomPng(random));
      await assertAsLibwebp(asWebp(frame), `round ${round}: ${flags}`);
    }
  },
);

testWith(["cwebp", "dwebp"], "so do the widest and the highest frames", async () => {
  for (const [width, height] of [[16383, 18], [17, 16383]]) {
    const webp = await pipe(
      "cwebp",
      "-quiet -m 1 -o - -- -",
      toPng(makeImage("photo", width, height)),
    );
    await assertAsLibwebp(webp, `${width}x${height}`);
  }
});

testWith(["corpus", "cwebp", "dwebp"], "so do real photos", async () => {
  for (const [i, { name }] of [...Deno.readDirSync(`${CORPUS}/kodak`)].entries()) {
    if (!name.endsWith(".png")) continue;
    const png = Deno.readFileSync(`${CORPUS}/kodak/${name}`);
    await assertAsLibwebp(await pipe("cwebp", `-quiet -q ${4 * i % 101} -o - -- -`, png), name);
  }
});
