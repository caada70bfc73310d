// Rate-distortion curves: bytes at equal score, as a share of libjpeg-turbo's with optimised Huffman
// tables, and of jpegli's if that is on the PATH. The photos are the corpus's that `tune.ts` leaves
// out, or the PNGs in a folder that is named. With --plot, it also draws docs/compression.svg.
import { encodeJpeg } from "../jpeg/mod.ts";
import { mean, photos, pixelsOf, pngsIn, printTable } from "./_measure.ts";
import { plotCurves } from "./_plot.ts";
import {
  HAS_JPEGLI,
  jpegliEncode,
  logShare,
  mapOnCores,
  METRICS,
  peerEncode,
  score,
} from "./_rate_distortion.ts";

const QUALITIES = [60, 76, 87, 95];
const ENCODERS = {
  "libjpeg-turbo": (image, quality, subsampling) => peerEncode(image, quality, subsampling),
  mozjpeg: (image, quality, subsampling) => peerEncode(image, quality, subsampling, true),
  ...HAS_JPEGLI ? { jpegli: jpegliEncode } : {},
  balanced: (image, quality, subsampling) => encodeJpeg(image, { quality, subsampling }),
  best: (image, quality, subsampling) =>
    encodeJpeg(image, { quality, subsampling, effort: "best" }),
};
const REFERENCES = ["libjpeg-turbo", ...HAS_JPEGLI ? ["jpegli"] : []];
/** A reference's curve reaches past the others' ends, so that no share is extrapolated. */
const WIDE_QUALITIES = [40, ...QUALITIES, 98];

const folder = Deno.args.find((argument) => argument !== "--plot");
const pngs = folder
  ? pngsIn(folder)
  : photos().filter((_, i, all) => i % 2 === 1 || all.length === 1);
const images = await Promise.all(pngs.map(pixelsOf));
const panels = [];
const geometricMean = (logs: number[]) => Math.exp(mean(logs));

for (const subsampling of ["444", "420"]) {
  const wide = {};
  const curves = {};
  for (const [name, encode] of Object.entries(ENCODERS)) {
    const isReference = REFERENCES.includes(name);
    wide[name] = await mapOnCores(images, async (image) => {
      const curve = [];
      for (const quality of isReference ? WIDE_QUALITIES : QUALITIES) {
        curve.push(await score(image, await encode(image, quality, subsampling)));
      }
      return curve;
    });
    curves[name] = wide[name].map((curve) => isReference ? curve.slice(1, -1) : curve);
  }
  const overAll = (name: string, measure) =>
    geometricMean(
      curves[name].flatMap((curve, i) => curve.map((point, q) => measure(point, i, q))),
    ).toFixed(3);
  const columns = REFERENCES.flatMap((reference) => METRICS.map((metric) => [reference, metric]));
  const turbo = curves["libjpeg-turbo"];
  printTable(
    [
      subsampling,
      ...columns.map(([reference, metric]) => `of ${reference}'s bytes, by ${metric}`),
      "butteraugli at equal quality",
    ],
    Object.keys(curves).slice(1).map((name) => [
      name,
      ...columns.map(([reference, metric]) =>
        overAll(name, (point, i) => logShare(point, wide[reference][i], metric))
      ),
      overAll(name, (point, i, q) => Math.log(point.butteraugli / turbo[i][q].butteraugli)),
    ]),
  );
  const averaged = (name: string, metric: string) =>
    QUALITIES.map((_, q) => [
      geometricMean(curves[name].map((curve, i) =>
        Math.log(8 * curve[q].bytes / images[i].width / images[i].height)
      )),
      geometricMean(curves[name].map((curve) =>
        Math.log(curve[q][metric])
      )),
    ]);
  for (const metric of METRICS) {
    panels.push({
      title: `${metric === "ssimulacra2" ? "100 - SSIMULACRA2" : metric}, ${
        [...subsampling].join(":")
      }`,
      lines: Object.fromEntries(Object.keys(curves).map((name) => [name, averaged(name, metric)])),
    });
  }
}
if (Deno.args.includes("--plot")) {
  Deno.writeTextFileSync(new URL("../docs/compression.svg", import.meta.url), plotCurves(panels));
}
