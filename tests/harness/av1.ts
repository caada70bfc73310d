// Makes AV1 streams with aomenc, SVT-AV1 and rav1e, and decodes them with dav1d, without any of our own code.
import { Buffer } from "node:buffer";
import { box, ispe, variedPlanes } from "./heif.ts";
import { bytesOf, seeded } from "./images.ts";
import { pipe } from "./programs.ts";
import { tempTree } from "./trees.ts";

const TEMPORAL_DELIMITER = [0x12, 0];
const IVF_HEADERS_BYTES = 32 + 12;

/** Like a screenshot: a few colours, in shapes that repeat, some with a little noise on them. */
export function screenPlanes(width: number, height: number, chroma: string, depth: number, seed) {
  const random = seeded(seed);
  const [glyphWidth, glyphHeight] = [7 + random(18), 8 + random(17)];
  const glyphs = Array.from({ length: 6 }, () => {
    const colours = Array.from({ length: 2 + random(7) }, () => random(12));
    return Array.from({ length: 64 }, () => colours[random(colours.length)]);
  });
  const text = Array.from({ length: 997 }, () => random(glyphs.length));
  const steps = { 400: [], 420: [2, 2], 422: [2, 1], 444: [1, 1] }[chroma];
  const samples = [[1, 1], ...steps.length ? [steps, steps] : []].flatMap(([across, down]) => {
    const levels = Array.from({ length: 12 }, () => 20 + random(200));
    const columns = Math.ceil(width / across);
    return Array.from({ length: columns * Math.ceil(height / down) }, (_, i) => {
      const [x, y] = [i % columns * across, Math.floor(i / columns) * down];
      const cell = (Math.floor(x / glyphWidth) + 41 * Math.floor(y / glyphHeight)) % text.length;
      const colour =
        glyphs[text[cell]][8 * Math.floor(y % glyphHeight / 3) + Math.floor(x % glyphWidth / 3)];
      const ripple = cell % 7 === 0
        ? Math.round(15 * Math.sin(x * cell % 5 + y * y * cell / 900))
        : 0;
      return levels[colour] + ripple << depth - 8;
    });
  });
  return new Uint8Array((depth > 8 ? Uint16Array : Uint8Array).from(samples).buffer);
}

/** `variedPlanes`, of any size. */
export function photoPlanes(width: number, height: number, chroma: string, depth: number, seed) {
  const [evenWidth, evenHeight] = [width + width % 2, height + height % 2];
  const planes = variedPlanes(evenWidth, evenHeight, chroma, depth, seed);
  const bytes = depth > 8 ? 2 : 1;
  const whole = chroma === "444" ? 3 : 1;
  const rowsOf = (start, stride, length, count) =>
    Array.from(
      { length: count },
      (_, y) => planes.subarray(start + y * stride).subarray(0, length),
    );
  const size = evenWidth * evenHeight * bytes;
  const rows = Array.from(
    { length: whole },
    (_, i) => rowsOf(i * size, evenWidth * bytes, width * bytes, height),
  );
  if (chroma === "420") rows.push([planes.subarray(size)]);
  for (let i = 0; chroma === "422" && i < 2; i++) {
    rows.push([planes.subarray(size + i * size / 2).subarray(0, evenWidth / 2 * bytes * height)]);
  }
  return bytesOf(...rows.flat());
}

/** Broad bands with faint waves, for which an encoder takes its largest transforms. */
export function bandedPlanes(width: number, height: number, chroma: string, depth: number, seed) {
  const random = seeded(seed);
  const kinds = Array.from(
    { length: 97 },
    () => [[16, 64], [64, 16], [32, 64], [64, 32]][random(4)],
  );
  const levels = Array.from({ length: 101 }, () => 40 + random(170));
  const planes = photoPlanes(width, height, chroma, depth, seed);
  const samples = depth > 8 ? new Uint16Array(planes.buffer) : planes;
  samples.fill(128 << depth - 8);
  for (let i = 0; i < width * height; i++) {
    const [x, y] = [i % width, Math.floor(i / width)];
    const [across, down] = kinds[((x >> 6) + 11 * (y >> 6)) % kinds.length];
    const level = levels[(Math.floor(x / across) + 23 * Math.floor(y / down)) % levels.length];
    samples[i] = level + 12 * Math.cos(x / 9 + level) * Math.cos(y / 11) << depth - 8;
  }
  return planes;
}

const COMMANDS = {
  aomenc: ({ depth, chroma }) =>
    `aomenc -q --ivf --passes=1 --threads=1 --end-usage=q --bit-depth=${depth} ` +
    `--input-bit-depth=${depth} ${chroma === "400" ? "--monochrome" : ""} -o out.ivf in.y4m`,
  svt: ({ depth }) => `SvtAv1EncApp -i in.y4m -b out.ivf --lp 1 --input-depth ${depth}`,
  rav1e: () => "rav1e in.y4m -q --threads 1 -o out.ivf",
};

/** The stream of a picture's planes. */
export async function encodeAv1(encoder: string, planes: Uint8Array, shape, flags = "") {
  const { width, height, chroma = "420", depth = 8 } = shape;
  // A grey picture is given with grey chroma.
  const chromaSamples = chroma === "400" ? 2 * Math.ceil(width / 2) * Math.ceil(height / 2) : 0;
  const grey = new (depth > 8 ? Uint16Array : Uint8Array)(chromaSamples).fill(1 << depth - 1);
  const sampling = chroma === "400" ? "420" : chroma;
  const suffix = depth > 8 ? `p${depth}` : { 420: "jpeg" }[sampling] ?? "";
  const header = `YUV4MPEG2 W${width} H${height} F25:1 Ip A1:1 C${sampling}${suffix}\nFRAME\n`;
  using tree = tempTree({ "in.y4m": bytesOf(header, planes, new Uint8Array(grey.buffer)) });
  await pipe(
    "timeout",
    `200 ${COMMANDS[encoder]({ depth, chroma })} ${flags}`,
    undefined,
    tree.root,
  );
  return tree.read("out.ivf").subarray(IVF_HEADERS_BYTES);
}

async function decodeWith(program: string, flags: string, stream: Uint8Array) {
  using tree = tempTree({ "a.obu": bytesOf(stream[0] === 0x12 ? [] : TEMPORAL_DELIMITER, stream) });
  return await pipe(program, `${flags} a.obu -o -`, undefined, tree.root);
}

/** The raw planes of a stream's first frame. */
export function dav1dPlanes(stream: Uint8Array) {
  return decodeWith("dav1d", "-q --threads 1 --limit 1 --demuxer section5 --muxer yuv -i", stream);
}

/** The same by libaom. */
export function aomPlanes(stream: Uint8Array) {
  return decodeWith("aomdec", "--rawvideo --limit=1", stream);
}

/** An item of a stream. Its configuration says only that it is one. */
export function av01(stream: Uint8Array, width: number, height: number, ...more: Uint8Array[]) {
  return {
    type: "av01",
    data: stream.subarray(TEMPORAL_DELIMITER.length),
    properties: [box("av1C", [0x81, 0, 0x0c, 0]), ispe(width, height), ...more],
  };
}

/** A sequence whose `meta` box has become padding. */
export function withoutItems(file: Uint8Array) {
  const copy = Buffer.from(file);
  copy.write("free", copy.indexOf("meta"));
  return new Uint8Array(copy);
}

function aomencFlags(random, isScreen: boolean) {
  const pick = (...choices) => choices[random(choices.length)];
  const maybe = (odds: number, flags: string) => random(odds) === 0 ? flags : "";
  const qm = random(15);
  const isUpscaled = !isScreen && random(5) === 0;
  return [
    `--cpu-used=${isScreen ? pick(2, 4, 5, 6) : pick(1, 2, 3, 4, 5, 6)}`,
    `--cq-level=${pick(1 + random(12), random(64), 20 + random(44))}`,
    `--sb-size=${pick(64, 128)} --enable-cdef=${pick(0, 1, 1)} --enable-restoration=${
      pick(0, 1, 1)
    }`,
    isUpscaled ? `--superres-mode=1 --superres-kf-denominator=${9 + random(8)} --limit=2` : pick(
      "--limit=1",
      "--limit=1 --allintra",
      "--limit=1 --full-still-picture-hdr",
      "--limit=2",
    ),
    isScreen ? "--tune-content=screen" : maybe(4, `--film-grain-test=${1 + random(16)}`),
    maybe(
      3,
      `--tile-columns=${random(3)} --tile-rows=${random(3)} --num-tile-groups=${pick(1, 2)}`,
    ),
    maybe(3, `--enable-qm=1 --qm-min=${qm} --qm-max=${qm}`),
    pick("", "", "--aq-mode=1", `--deltaq-mode=${pick(2, 3, 4)} --delta-lf-mode=${pick(0, 1, 1)}`),
    maybe(4, `--sharpness=${random(8)}`),
    maybe(5, "--enable-chroma-deltaq=1"),
    maybe(8, "--reduced-tx-type-set=1"),
    maybe(8, "--cdf-update-mode=0"),
    maybe(8, "--enable-intra-edge-filter=0"),
    maybe(8, "--enable-tx-size-search=0"),
    maybe(8, "--error-resilient=1"),
    maybe(
      isUpscaled ? Infinity : 12,
      "--lossless=1 --aq-mode=0 --deltaq-mode=0 --enable-chroma-deltaq=0",
    ),
  ].join(" ");
}

/** A stream whose encoder, size, content and settings all follow from the seed. */
export async function seededStream(seed: number) {
  const random = seeded(seed);
  const pick = (...choices) => choices[random(choices.length)];
  const encoder = pick("aomenc", "aomenc", "aomenc", "aomenc", "svt", "rav1e");
  const isScreen = random(4) === 0;
  const isSvt = encoder === "svt";
  // Blocks are copied only from 256 samples to the left, or from above that.
  const least = isScreen ? [400, 130] : { aomenc: [1, 1], svt: [64, 64], rav1e: [16, 16] }[encoder];
  const [width, height] = least.map((side) =>
    side + random(pick(40, 200, 200)) & (isSvt ? -2 : -1)
  );
  const chroma = isSvt
    ? "420"
    : pick("420", "420", "422", "444", encoder === "aomenc" ? "400" : "420");
  const shape = { width, height, chroma, depth: isSvt ? pick(8, 10) : pick(8, 8, 10, 12) };
  const flags = {
    aomenc: aomencFlags(random, isScreen),
    svt: `--preset ${pick(2, 4, 6, 8, 10)} --crf ${1 + random(63)} --scm ${+isScreen} ` +
      `--enable-qm ${random(2)} --qm-min ${random(9)} --film-grain ${pick(0, 0, 20)} ` +
      pick("--aq-mode 0", "--aq-mode 1", "--aq-mode 2", "--tile-rows 1 --tile-columns 1"),
    rav1e:
      `-s ${pick(1, 3, 4, 6, 10)} --quantizer ${1 + random(255)} --tiles ${pick(1, 1, 2, 4)} ` +
      pick("", "--still-picture"),
  }[encoder];
  const planesOf = isScreen ? screenPlanes : pick(photoPlanes, photoPlanes, bandedPlanes);
  const planes = planesOf(width, height, chroma, shape.depth, seed);
  const label = `seed ${seed}: ${encoder} ${Object.values(shape).join(" ")} ${flags}`;
  return { label, stream: await encodeAv1(encoder, planes, shape, flags) };
}
