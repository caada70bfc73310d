import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { readdirSync } from "node:fs";
import {
  referencePlanes,
  streamOfItem,
  unitsOf,
  variedPlanes,
  x265,
} from "../../../tests/harness/heif.ts";
import { randomPicture } from "../../../tests/harness/hevc_writer.ts";
import { assertSame, bytesOf, seeded } from "../../../tests/harness/images.ts";
import { CORPUS, pipe, run, testWith } from "../../../tests/harness/programs.ts";
import { tempTree } from "../../../tests/harness/trees.ts";
import { readContainer } from "../../_formats/heif/container.ts";
import { planesOf } from "../planes.ts";
import { readCodedPicture } from "./coded_picture.ts";
import { HevcDecoder } from "./decoder.ts";

const ROUNDS = Number(Deno.env.get("HEVC_ROUNDS") ?? 60);

function ourPlanes(stream: Uint8Array) {
  using decoder = new HevcDecoder();
  const picture = readCodedPicture(unitsOf(stream));
  const bytes = decoder.decode(picture);
  const { planes, sampleBytes } = planesOf(picture.sps.format);
  return bytesOf(
    ...planes.flatMap(({ offset, stride, width, height }) =>
      Array.from(
        { length: height },
        (_, y) => bytes.subarray(offset + y * stride).subarray(0, width * sampleBytes),
      )
    ),
  );
}

/** With --hash, x265 ends a picture with the MD5 of each of its whole coded planes. */
function assertMatchesHash(stream: Uint8Array, label: string) {
  using decoder = new HevcDecoder();
  const picture = readCodedPicture(unitsOf(stream));
  const { format } = picture.sps;
  const bytes = decoder.decode(picture);
  const { planes, sampleBytes } = planesOf({ ...format, window: { ...format, left: 0, top: 0 } });
  const hashes = planes.map(({ offset, stride, width, height }) => {
    const md5 = createHash("md5");
    for (let y = 0; y < height; y++) {
      md5.update(bytes.subarray(offset + y * stride).subarray(0, width * sampleBytes));
    }
    return md5.digest("hex");
  });
  assert.equal(hashes.join(""), unitsOf(stream).at(-1).subarray(5, -1).toHex(), label);
}

/** Around slices and PCM blocks, each of the two has a few samples on which it stands alone. */
async function assertAsOthers(stream: Uint8Array, label: string) {
  const ours = ourPlanes(stream);
  const byFfmpeg = await referencePlanes(stream);
  using tree = tempTree({ "a.265": stream });
  await pipe("libde265-dec265", "-q -o a.yuv a.265", undefined, tree.root);
  const byLibde265 = tree.read("a.yuv");
  assertSame(ours, byFfmpeg.map((byte, i) => byte === ours[i] ? byte : byLibde265[i]), label);
}

/** In the format of x265's --scaling-list. Some lists repeat the one before, and so are predicted. */
function scalingLists(random) {
  return [4, 8, 16, 32].flatMap((side) => {
    let list;
    const names = side === 32 ? ["LUMA"] : ["LUMA", "CHROMAU", "CHROMAV"];
    return ["INTRA", "INTER"].flatMap((kind) =>
      names.map((name) => {
        // x265 writes a repeat of a 32x32 list wrongly.
        if (!list || side === 32 || random(3)) {
          list = Array.from({ length: side === 4 ? 16 : 64 }, () => 6 + random(60));
        }
        const title = `${kind}${side}X${side}_${name}`;
        return `${title} =\n${list},\n${side > 8 ? `${title}_DC =\n${list[5]}\n` : ""}`;
      })
    );
  }).join("");
}

testWith(
  ["x265", "ffmpeg"],
  "the planes are ffmpeg's, over a sweep of x265's options and sizes",
  async () => {
    using tree = tempTree();
    let compared = 0;
    for (let seed = 1; seed <= ROUNDS; seed++) {
      const random = seeded(seed);
      const pick = (...choices) => choices[random(choices.length)];
      const [chroma, depth, ctu] = [
        pick("400", "420", "420", "422", "444"),
        pick(8, 8, 10, 12),
        pick(16, 32, 64),
      ];
      const [width, height] = [0, 1].map(() =>
        130 + (chroma === "444" ? random(140) : 2 * random(70))
      );
      const smallest = Math.min(ctu, pick(8, 8, 8, 16, 32));
      tree.write("lists.txt", scalingLists(random));
      const flags = [
        `--ctu ${ctu} --min-cu-size ${smallest} --max-tu-size ${
          Math.min(ctu, pick(4, 8, 16, 32, 32, 32))
        }`,
        `--hash 1 --tu-intra-depth ${1 + random(ctu === 16 ? 3 : 4)} --rd ${
          pick(3, 6)
        } --rdoq-level ${random(3)}`,
        pick(
          `--qp ${random(52)}`,
          `--crf ${5 + random(40)} --aq-mode 2 --aq-strength 3 --qg-size ${
            Math.max(smallest, pick(8, 16, 32))
          }`,
        ),
        `--cbqpoffs ${random(25) - 12} --crqpoffs ${random(25) - 12}`,
        pick("--no-deblock", "", `--deblock ${random(13) - 6}:${random(13) - 6}`),
        // x265 hangs on slices of few rows.
        pick("--no-wpp", "--wpp", ctu === 16 ? "--wpp --slices 2" : ""),
        pick("", "--scaling-list default", `--scaling-list ${tree.path("lists.txt")}`),
        pick("", "", "", "", "--lossless", "--cu-lossless"),
        pick("", "", "--sar 5:7 --range full --colormatrix bt709 --chromaloc 2 --temporal-layers"),
        ...["sao", "signhide", "tskip", "strong-intra-smoothing", "constrained-intra"].map((tool) =>
          pick("--", "--", "--no-") + tool
        ),
      ].join(" ");
      const stream = await x265(
        variedPlanes(width, height, chroma, depth, seed),
        width,
        height,
        chroma,
        depth,
        flags,
      );
      const label = `seed ${seed}: ${chroma}, ${depth} bits, ${flags}`;
      assertMatchesHash(stream, label);
      // On some streams, ffmpeg 5.1 itself fails the encoder's hash.
      tree.write("a.265", stream);
      const check = "-v error -err_detect crccheck -i a.265 -f null -".split(" ");
      const { stderr } = await run("ffmpeg", check, { cwd: tree.root });
      if (stderr.includes("mismatching checksum")) continue;
      assertSame(ourPlanes(stream), await referencePlanes(stream), label);
      compared++;
    }
    assert.ok(compared > ROUNDS / 2, `${compared}`);
  },
);

testWith(
  ["ffmpeg", "libde265-dec265"],
  "the planes are other decoders' with tiles, PCM, and slices that start anywhere",
  async () => {
    for (let seed = 1; seed <= ROUNDS; seed++) {
      const { stream, ...choices } = randomPicture(seed);
      await assertAsOthers(stream, `seed ${seed}: ${JSON.stringify(choices)}`);
    }
  },
);

testWith(
  ["corpus", "ffmpeg"],
  "the planes are ffmpeg's for every coded item of real files",
  async () => {
    const paths = ["phone", "formats/heif"].flatMap((folder) =>
      readdirSync(`${CORPUS}/${folder}`).filter((name) => /\.he?i[cf]$/i.test(name)).map((name) =>
        `${CORPUS}/${folder}/${name}`
      )
    );
    assert.ok(paths.length >= 11);
    for (const path of paths) {
      const items = readContainer(Deno.readFileSync(path)).items.filter(({ type }) =>
        type === "hvc1"
      );
      const kinds = Map.groupBy(
        items,
        ({ properties }) => properties.find(({ type }) => type === "hvcC"),
      );
      for (const streams of kinds.values().map((kind) => kind.map(streamOfItem))) {
        assertSame(
          bytesOf(...streams.map(ourPlanes)),
          await referencePlanes(bytesOf(...streams)),
          path,
        );
      }
    }
  },
);
