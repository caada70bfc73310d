// What the encoder's kernels compute, one number at a time.
import { q15, tabulate } from "../../_core/_generators/emit.ts";
import { divisionTable, stepSizeTable } from "../../jpeg/_encoder/kernel_tables.ts";
import { cosine, LUMA, ZIGZAG } from "../../jpeg/_format/_generators/definitions.ts";
import { lumaFactors, offsetHalving, settleDc, times } from "./reference_offsets.ts";

function pixelAt({ width, height, channels, data }, x: number, y: number, background: number[]) {
  const at = (Math.min(y, height - 1) * width + Math.min(x, width - 1)) * channels;
  const alpha = channels === 4 ? data[at + 3] : 255;
  return background.map((behind, c) =>
    Math.round((data[at + c % channels] * alpha + behind * (255 - alpha)) / 255)
  );
}

/** Y, Cb and Cr in sixteenths, for the `across` x `down` pixels at (x, y). */
function sample(image, x: number, y: number, across: number, down: number, background: number[]) {
  const pixels = tabulate(
    across * down,
    (i) => pixelAt(image, x + i % across, y + Math.floor(i / across), background),
  );
  const [r, b] = [0, 2].map((c) =>
    pixels.reduce((sum, pixel) => sum + pixel[c] - pixel[1], 0) * 128 / pixels.length
  );
  const { red, blue } = LUMA;
  return [
    16 * (pixels[0][1] - 128) + times(r, q15(red / 8)) + times(b, q15(blue / 8)),
    b / 16 - times(r, q15(red / (1 - blue) / 16)),
    r / 16 - times(b, q15(blue / (1 - red) / 16)),
  ];
}

function fastDct(x: number[]) {
  const s = tabulate(4, (i) => x[i] + x[7 - i]);
  const d = tabulate(4, (i) => x[i] - x[7 - i]);
  const slope = s[0] - s[3];
  const bend = times(s[1] - s[2] + slope, q15(cosine(4)));
  const near = d[3] + d[2];
  const far = d[1] + d[0];
  const shared = times(near - far, q15(cosine(6)));
  const p = times(near, q15(cosine(2) - cosine(6))) + shared;
  const q = times(far, q15(cosine(2) + cosine(6) - 1)) + far + shared;
  const middle = times(d[2] + d[1], q15(cosine(4)));
  const plus = d[0] + middle;
  const minus = d[0] - middle;
  return [
    s[0] + s[1] + s[2] + s[3],
    plus + q,
    slope + bend,
    minus - p,
    s[0] - s[1] - s[2] + s[3],
    minus + p,
    slope - bend,
    plus - q,
  ];
}

/** The scaled coefficients of 64 samples, in zig-zag order. */
export function transform(samples: number[]) {
  const columns = tabulate(
    8,
    (x) =>
      fastDct(tabulate(8, (y) => samples[8 * y + x])).map((value, k) =>
        times(value, q15(3 / 16 / (k ? Math.SQRT2 * cosine(k) : 1)))
      ),
  );
  const rows = tabulate(8, (v) => fastDct(columns.map((column) => column[v]))).flat();
  return ZIGZAG.map((index) => rows[index]);
}

/** The samples of each block of each MCU, in rows of MCUs. */
function sampledRows(image, frame, background: number[], halvingRange?: number) {
  const { components, mcuWidth, mcuHeight } = frame;
  return tabulate(frame.mcusDown, (row) => {
    const top = row * mcuHeight;
    const mcus = tabulate(
      frame.mcusAcross,
      (column) =>
        components.flatMap(({ across, down }, component) => {
          const wide = mcuWidth / 8 / across;
          const high = mcuHeight / 8 / down;
          return tabulate(across * down, (block) => {
            const x = column * mcuWidth + block % across * 8;
            const y = top + Math.floor(block / across) * 8;
            return tabulate(
              64,
              (i) =>
                sample(
                  image,
                  x + i % 8 * wide,
                  y + (i >> 3) * high,
                  wide,
                  high,
                  background,
                )[component],
            );
          });
        }),
    );
    if (halvingRange === undefined || mcuWidth === 8) return mcus;
    return offsetHalving(mcus, (x, y) => sample(image, x, top + y, 1, 1, background), halvingRange);
  });
}

/** The quantised blocks of each MCU. */
export function referenceBlocks(
  image,
  frame,
  quantisations,
  background: number[],
  halvingRange?: number,
) {
  const divisions = quantisations.map(divisionTable);
  const sizes = stepSizeTable(quantisations);
  const isTuned = quantisations[0].dc !== undefined;
  const quantise = (exact: number[], component: number) => {
    const table = divisions[component];
    const last = exact.findLastIndex((value, k) => Math.abs(value) > table[192 + k]);
    const values = exact.map((value, k) => {
      if (k >> 3 > Math.max(last, 0) >> 3 || Math.abs(value) <= table[128 + k]) return 0;
      const lessened = Math.sign(value) * Math.max(0, Math.abs(value) - table[256 + k]);
      return times(times(lessened, table[k]), table[64 + k]);
    });
    const hasAc = last >= 8 || values.some(Boolean);
    return isTuned ? values.with(0, exact[0] & ~1 | +hasAc) : values;
  };
  const offsetLuma = ([luma, ...chroma]: number[][]) => {
    const [perCb, perCr] = lumaFactors([luma, ...chroma].map(([dc]) => dc));
    const kept = chroma.map((exact, i) =>
      quantise(exact, i + 1).map((steps, k) => {
        const at = 128 * (i + 1) + k;
        const half = steps * sizes[at] + times(steps, sizes[at + 64]);
        return Math.min(Math.max(2 * half, -32768), 32767);
      })
    );
    const mixed = ([cb, cr]: number[][], k: number) => times(cb[k], perCb) + times(cr[k], perCr);
    return luma.map((value, k) => value + 2 * (mixed(chroma, k) - mixed(kept, k)));
  };

  const rows = sampledRows(image, frame, background, halvingRange).map((mcus) =>
    mcus.map((samples) => {
      const exact = samples.map(transform);
      if (exact.length === 3 && isTuned) exact[0] = offsetLuma(exact);
      return frame.owners.map((component, i) => ({
        component,
        values: quantise(exact[i], component),
      }));
    })
  );
  if (isTuned) settleDc(rows, quantisations);
  return rows.flat();
}

/** The bytes of a sequential scan. `codes` has each symbol's code as a string, by `class << 4 | id`. */
export function referenceScan(mcus, codes: Map<number, string[]>, restartInterval: number) {
  const bytes: number[] = [];
  let bits = "";
  let predictions = [0, 0, 0];
  const put = (table: number, run: number, value: number) => {
    const size = 32 - Math.clz32(Math.abs(value));
    bits += codes.get(table)![run << 4 | size];
    if (size) bits += (value < 0 ? value + 2 ** size - 1 : value).toString(2).padStart(size, "0");
  };
  const flush = () => {
    for (const byte of bits.match(/.{1,8}/g)!.map((part) => parseInt(part.padEnd(8, "1"), 2))) {
      bytes.push(...byte === 255 ? [255, 0] : [byte]);
    }
    bits = "";
    predictions = [0, 0, 0];
  };
  mcus.forEach((blocks, index) => {
    if (index > 0 && index % restartInterval === 0) {
      flush();
      bytes.push(255, 0xd0 + (index / restartInterval - 1) % 8);
    }
    for (const { component, values } of blocks) {
      const dc = Math.min(component, 1);
      const ac = 16 + dc;
      put(dc, 0, values[0] - predictions[component]);
      predictions[component] = values[0];
      let run = 0;
      for (const value of values.slice(1)) {
        if (value === 0) {
          run++;
          continue;
        }
        for (; run > 15; run -= 16) put(ac, 15, 0);
        put(ac, run, value);
        run = 0;
      }
      if (run > 0) put(ac, 0, 0);
    }
  });
  flush();
  return Uint8Array.from(bytes);
}

/** The codes that a DHT segment defines. */
export function readCodes(payload: Uint8Array) {
  const tables = new Map<number, string[]>();
  for (let at = 0; at < payload.length;) {
    const codes: string[] = [];
    const counts = payload.subarray(at + 1, at + 17);
    tables.set(payload[at], codes);
    at += 17;
    for (let length = 1, code = 0; length <= 16; length++, code *= 2) {
      for (let i = 0; i < counts[length - 1]; i++) {
        codes[payload[at++]] = (code++).toString(2).padStart(length, "0");
      }
    }
  }
  return tables;
}
