import assert from "node:assert/strict";
import { isDeepStrictEqual } from "node:util";
import { readdirSync } from "node:fs";
import {
  aomPlanes,
  bandedPlanes,
  dav1dPlanes,
  encodeAv1,
  photoPlanes,
  seededStream,
} from "../../../tests/harness/av1.ts";
import { assertSame, bytesOf, seeded } from "../../../tests/harness/images.ts";
import { CORPUS, run, testWith } from "../../../tests/harness/programs.ts";
import { compile } from "../../../tools/kernels/compile.ts";
import { debugImports } from "../../../tools/kernels/debug_imports.ts";
import { DEBUG } from "../../../tools/kernels/profiles.ts";
import { dataOf, readContainer } from "../../_formats/heif/container.ts";
import { ImageError } from "../../error.ts";
import { planesOf, stripeFormat } from "../planes.ts";
import { TOOLS } from "./_generators/tools.ts";
import { av1 } from "./codec.ts";
import { readCodedFrame } from "./coded_frame.ts";
import { Av1Decoder } from "./decoder.ts";
import { obusIn } from "./obu.ts";

const ENCODERS = ["aomenc", "SvtAv1EncApp", "rav1e", "dav1d"];
const ROUNDS = Number(Deno.env.get("AV1_ROUNDS") ?? 60);

const frameOf = (stream: Uint8Array) => readCodedFrame([...obusIn(stream)]);

/** The rows of each plane that lie in the picture, in bytes of some format. */
function rowsOf(bytes: Uint8Array, format, size) {
  const { planes, sampleBytes } = planesOf(format);
  return planes.map(({ offset, stride, width, height }, i) =>
    Array.from(
      { length: i === 0 ? size.height : height },
      (_, y) =>
        bytes.subarray(offset + y * stride).slice(0, (i ? width : size.width) * sampleBytes),
    )
  );
}

function ourPlanes(frame, kernels?) {
  using decoder = new Av1Decoder(kernels);
  return bytesOf(...rowsOf(decoder.decode(frame), frame.format, frame.size).flat());
}

function planesByStripes(frame) {
  using decoder = new Av1Decoder();
  const { rows, lead } = av1.stripes;
  const format = stripeFormat(frame.format, rows);
  const stripes = [
    ...decoder.decodeStripes(frame).map((bytes) =>
      rowsOf(bytes, format, { ...frame.size, height: rows })
    ),
  ];
  return bytesOf(
    ...planesOf(frame.format).planes.flatMap(({ height }, i) => {
      const first = i === 0 ? lead : lead >> format.chromaShiftY;
      const count = i === 0 ? frame.size.height : height;
      return stripes.flatMap((planes) => planes[i]).slice(first, first + count);
    }),
  );
}

/** What the headers say, and the kernels' counters do not show. */
function featuresOf({ sequence, header, tiles }) {
  const { grain } = header;
  return Object.entries({
    [`${sequence.bitDepth} bits`]: true,
    [`${sequence.planeCount} planes, ${sequence.subX}${sequence.subY}`]: true,
    "full header": !sequence.isReduced,
    "tile columns": header.tileInfo.colStarts.length > 2,
    "tile rows": header.tileInfo.rowStarts.length > 2,
    "one tile": tiles.length === 1,
    "fixed CDFs": !header.adaptsCdfs,
    "reduced transforms": header.reducedTxSet,
    "largest transforms": !header.txModeSelect,
    sharpness: header.sharpness > 0,
    "overlapping grain": grain?.overlaps,
    "grain from luma": grain?.planes[1] && !grain.planes[1].mix,
    "mixed grain": grain?.planes[1]?.mix,
  }).filter(([, isThere]) => isThere).map(([name]) => name);
}

/** The encoders never set loop_filter_sharpness, so its bits are found by trying, and set here. */
async function sharpened(plain: Uint8Array) {
  const { header } = await frameOf(plain);
  const bits = [];
  for (let bit = 0; bit < 8 * 80; bit++) {
    const stream = plain.with(bit >> 3, plain[bit >> 3] ^ 0x80 >> bit % 8);
    const other = (await Promise.try(frameOf, stream).catch(() => undefined))?.header;
    const isOnlyChange = isDeepStrictEqual({ ...other, sharpness: 0 }, header);
    if (other?.sharpness > 0 && isOnlyChange) bits.push(bit);
  }
  return [2, 5, 7].map((sharpness) => {
    const stream = Uint8Array.from(plain);
    bits.forEach((bit, i) => stream[bit >> 3] |= (sharpness >> 2 - i & 1) << 7 - bit % 8);
    return { label: `sharpness ${sharpness}`, stream };
  });
}

testWith(ENCODERS, "seeded streams of three encoders", async (t) => {
  // At 12 bits, dav1d 1.0 differs at times from its later versions, and from libaom.
  const isDav1dOld = (await run("dav1d", ["--version"])).stderr.startsWith("1.0.");
  const banded = bandedPlanes(256, 256, "420", 8, 1);
  const streams = [];
  // Only a slow search finds the transforms of 16x64 and 64x16, and only one preset scales grain by luma.
  for (
    const flags of [
      "--cpu-used=0 --cq-level=50",
      "--film-grain-test=15",
    ]
  ) {
    const label = `${flags} --limit=1`;
    streams.push({
      label,
      stream: await encodeAv1("aomenc", banded, { width: 256, height: 256 }, label),
    });
  }
  streams.push(...await sharpened(streams[0].stream));
  for (let seed = 0; seed < ROUNDS; seed++) streams.push(await seededStream(seed));
  const cases = [];
  for (const { label, stream } of streams) {
    const frame = await frameOf(stream);
    const isBeyondDav1d = isDav1dOld && frame.sequence.bitDepth === 12 &&
      frame.sequence.planeCount === 3;
    cases.push({ label, frame, expected: await (isBeyondDav1d ? aomPlanes : dav1dPlanes)(stream) });
  }

  await t.step("have the planes that dav1d gives, whole and in stripes", () => {
    for (const { label, frame, expected } of cases) {
      assertSame(ourPlanes(frame), expected, label);
      assertSame(planesByStripes(frame), expected, `in stripes, ${label}`);
    }
  });

  await t.step("reach every case of every tool, by the counters of the debug build", async () => {
    const { wasm } = await compile("image_loader/_codecs/av1/_wasm/av1", DEBUG);
    const kernels = { hex: wasm.toHex(), idle: [], imports: debugImports };
    for (const { label, frame, expected } of cases) {
      assertSame(ourPlanes(frame, kernels), expected, label);
    }
    const [{ memory, REACHED }] = kernels.idle;
    const counts = new Uint32Array(memory.buffer, REACHED);
    const names = Object.entries(TOOLS).flatMap(([tool, all]) =>
      all.map((name) => name && `${tool} ${name}`)
    );
    assert.deepEqual(names.filter((name, i) => name && counts[i] === 0), []);
    const features = new Set(cases.flatMap(({ frame }) => featuresOf(frame)));
    assert.equal(features.size, 3 + 4 + 11, [...features].join());
  });
});

testWith(
  ["aomenc", "dav1d"],
  "the rarer parts of the headers are passed over rightly",
  async () => {
    const shape = { width: 70, height: 50 };
    const planes = photoPlanes(70, 50, "420", 8, 1);
    for (
      const flags of [
        "--timing-info=model",
        "--timing-info=constant",
        "--error-resilient=1",
        "--forced_max_frame_width=300 --forced_max_frame_height=200",
        "--resize-mode=1 --resize-kf-denominator=12",
        "--color-primaries=bt709 --transfer-characteristics=srgb --matrix-coefficients=bt601",
      ]
    ) {
      const stream = await encodeAv1("aomenc", planes, shape, `--cpu-used=6 --limit=2 ${flags}`);
      assertSame(ourPlanes(await frameOf(stream)), await dav1dPlanes(stream), flags);
    }
  },
);

testWith(["aomenc"], "a stream that is cut, zeroed or changed is damaged", async () => {
  const shape = { width: 200, height: 150 };
  const flags = "--cpu-used=6 --limit=1 --cq-level=30";
  const stream = await encodeAv1("aomenc", photoPlanes(200, 150, "420", 8, 1), shape, flags);
  const random = seeded(1);
  const isDamaged = (error) => error instanceof ImageError && error.code === "damaged";
  for (let i = 0; i < 100; i++) {
    // The headers have no redundancy, and the last bytes change only the last block.
    const at = 40 + random(stream.length - 100);
    const changes = [stream.slice(0, at), stream.slice().fill(0, at), stream.with(at, ~stream[at])];
    for (const changed of changes) {
      await assert.rejects(async () => ourPlanes(await frameOf(changed)), isDamaged, `at ${at}`);
    }
  }
});

testWith(["corpus", "dav1d"], "the corpus has the planes that dav1d gives", async () => {
  const names = readdirSync(`${CORPUS}/avif`, { recursive: true }).filter((name) =>
    /\.avif/.test(name)
  );
  const lacking = new Set();
  let count = 0;
  for (const name of names) {
    const { items } = readContainer(Deno.readFileSync(`${CORPUS}/avif/${name}`));
    for (const stream of items.filter(({ type }) => type === "av01").map(dataOf)) {
      const frame = await frameOf(stream);
      if (frame.lacks) lacking.add(name);
      else assertSame(ourPlanes(frame), await dav1dPlanes(stream), name);
      count++;
    }
  }
  assert.ok(count > 100);
  assert.deepEqual([...lacking], ["libavif/draw_points_idat_progressive.avif"]);
});
