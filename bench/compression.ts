// Rate-distortion curves: bytes at equal score, as a share of libjpeg-turbo's with optimised Huffman
// tables. With --plot, it also draws docs/compression.svg.
import { encodeJpeg } from "../jpeg/mod.ts";
import { mean, photos, pixelsOf, printTable } from "./_measure.ts";
import { plotCurves } from "./_plot.ts";
import { logShare, mapOnCores, METRICS, peerEncode, score } from "./_rate_distortion.ts";

const QUALITIES = [60, 76, 87, 95];
const ENCODERS = {
  "libjpeg-turbo": (image, quality, subsampling) => peerEncode(image, quality, subsampling),
  mozjpeg: (image, quality, subsampling) => peerEncode(image, quality, subsampling, true),
  balanced: (image, quality, subsampling) => encodeJpeg(image, { quality, subsampling }),
  best: (image, quality, subsampling) =>
    encodeJpeg(image, { quality, subsampling, effort: "best" }),
};
const images = await Promise.all(photos().map(pixelsOf));
const panels = [];
const geometricMean = (logs: number[]) => Math.exp(mean(logs));

for (const subsampling of ["444", "420"]) {
  const curves = {};
  for (const [name, encode] of Object.entries(ENCODERS)) {
    curves[name] = await mapOnCores(images, async (image) => {
      const curve = [];
      for (const quality of QUALITIES) {
        curve.push(await score(image, await encode(image, quality, subsampling)));
      }
      return curve;
    });
  }
  const reference = curves["libjpeg-turbo"];
  const overAll = (name: string, measure) =>
    geometricMean(
      curves[name].flatMap((curve, i) => curve.map((point, q) => measure(point, reference[i], q))),
    ).toFixed(3);
  printTable(
    [
      subsampling,
      ...METRICS.map((metric) => `bytes at equal ${metric}`),
      "butteraugli at equal quality",
    ],
    Object.keys(curves).slice(1).map((name) => [
      name,
      ...METRICS.map((metric) => overAll(name, (point, curve) => logShare(point, curve, metric))),
      overAll(name, (point, curve, q) => Math.log(point.butteraugli / curve[q].butteraugli)),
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
      title: `${metric}, ${[...subsampling].join(":")}`,
      lines: Object.fromEntries(Object.keys(curves).map((name) => [name, averaged(name, metric)])),
    });
  }
}
if (Deno.args.includes("--plot")) {
  Deno.writeTextFileSync(new URL("../docs/compression.svg", import.meta.url), plotCurves(panels));
}
