// Writes valid HEVC pictures of random choices, with the tools that x265 lacks: tiles, slices that
// start anywhere, dependent segments, PCM, and filters that differ by slice. Other decoders say what they show.
import {
  INIT_VALUES,
  RANGE_TAB_LPS,
  TRANS_IDX_LPS,
} from "../../image_loader/_codecs/hevc/_generators/definitions.ts";
import { streamOf } from "./heif.ts";
import { seeded } from "./images.ts";

class Bits {
  list: number[] = [];

  u(count: number, ...values) {
    for (const value of values) {
      for (let i = count - 1; i >= 0; i--) this.list.push(Math.floor(value / 2 ** i) % 2);
    }
    return this;
  }
  ue(...values: number[]) {
    for (const value of values) this.u(2 * Math.floor(Math.log2(value + 1)) + 1, value + 1);
    return this;
  }
  se(...values: number[]) {
    return this.ue(...values.map((value) => value > 0 ? 2 * value - 1 : -2 * value));
  }
  align() {
    return this.u(-this.list.length & 7, 0);
  }
  get bytes() {
    return Array.from(
      { length: this.list.length / 8 },
      (_, i) => parseInt(this.list.slice(8 * i, 8 * i + 8).join(""), 2),
    );
  }
}

function escaped(bytes: number[]) {
  const result = [];
  for (const byte of bytes) {
    if (byte <= 3 && result.at(-1) === 0 && result.at(-2) === 0) result.push(3);
    result.push(byte);
  }
  return result;
}

const unit = (type: number, header: Bits, data = []) =>
  Uint8Array.from([type << 1, 1, ...escaped([...header.u(1, 1).align().bytes, ...data])]);

/** The arithmetic encoder of H.265 9.3.5, with the interval's start as one large number. */
class Cabac {
  out = new Bits();
  contexts = {};
  #low = 0n;
  #range = 510;
  #length = 9;

  init(qp: number) {
    const stateOf = (value: number) => {
      const state = Math.min(
        126,
        Math.max(1, ((5 * (value >> 4) - 45) * qp >> 4) + 8 * (value & 15) - 16),
      );
      return state > 63 ? [state - 64, 1] : [63 - state, 0];
    };
    this.contexts = Object.fromEntries(
      Object.entries(INIT_VALUES).map(([name, values]) => [name, values.map(stateOf)]),
    );
  }
  #narrow(skipped: number, range: number) {
    const doublings = Math.clz32(range) - 23;
    this.#low = this.#low + BigInt(skipped) << BigInt(doublings);
    this.#range = range << doublings;
    this.#length += doublings;
  }
  bin(name: string, index: number, bin) {
    const [state, mps] = this.contexts[name][index];
    const lps = RANGE_TAB_LPS[4 * state + (this.#range >> 6 & 3)];
    if (+bin === mps) this.#narrow(0, this.#range - lps);
    else this.#narrow(this.#range - lps, lps);
    this.contexts[name][index] = +bin === mps
      ? [Math.min(62, state + 1), mps]
      : [TRANS_IDX_LPS[state], state ? mps : 1 - mps];
    return bin;
  }
  bypass(count: number, value: number) {
    this.#low = (this.#low << BigInt(count)) + BigInt(value * this.#range);
    this.#length += count;
  }
  unary(value: number, most: number) {
    this.bypass(value, 2 ** value - 1);
    if (value < most) this.bypass(1, 0);
  }
  terminate(bin) {
    if (!bin) return this.#narrow(0, this.#range - 2);
    const code = this.#low + BigInt(this.#range - 2) | 1n;
    for (const digit of code.toString(2).padStart(this.#length, "0")) this.out.list.push(+digit);
    this.out.align();
    [this.#low, this.#range, this.#length] = [0n, 510, 9];
    return true;
  }
}

function parameterSets(p) {
  const profile = (bits: Bits) => bits.u(8, 4).u(32, 1 << 27).u(48, 0).u(8, 180);
  const vps = profile(new Bits().u(16, 0x0c01).u(16, 0xffff)).u(1, 1).ue(0, 0, 0).u(6, 0).ue(0).u(
    2,
    0,
  );
  const sps = profile(new Bits().u(8, 1)).ue(0, p.chroma).u(+(p.chroma === 3), 0).ue(
    p.width,
    p.height,
  ).u(1, 0)
    .ue(p.depth - 8, p.depth - 8, 0).u(1, 1).ue(
      0,
      0,
      0,
      0,
      p.log2Ctb - 3,
      0,
      Math.min(5, p.log2Ctb) - 2,
      0,
      0,
    )
    .u(1, 0, 0, 1, 1).u(4, ...p.pcmDepths.map((depth) => depth - 1)).ue(
      0,
      Math.min(5, p.log2Ctb) - 3,
    )
    .u(1, p.keepsPcm).ue(0).u(1, 0, 0, 1, 0, 0);
  const pps = new Bits().ue(0, 0).u(1, 1, 0).u(3, 0).u(1, 0, 0).ue(0, 0).se(0).u(1, 0, 0, 1).ue(1)
    .se(3, -4)
    .u(1, 1, 0, 0, 0, p.hasTiles, p.hasWavefronts);
  if (p.hasTiles) {
    pps.ue(p.columns.length - 2, p.rows.length - 2).u(1, p.isUniform);
    for (const starts of p.isUniform ? [] : [p.columns, p.rows]) {
      pps.ue(...starts.slice(1, -1).map((start, i) => start - starts[i] - 1));
    }
    pps.u(1, p.filtersAcrossTiles);
  }
  pps.u(1, 1, 1, 1, 0).se(1, 1).u(1, 0, 0).ue(0).u(1, 0, 0);
  return [unit(32, vps), unit(33, sps), unit(34, pps)];
}

function choosePicture(random) {
  const log2Ctb = 4 + random(3);
  const [width, height] = [0, 1].map(() => (3 << log2Ctb) + 8 * random(3 << log2Ctb - 3));
  const [across, down] = [width, height].map((side) => Math.ceil(side / 2 ** log2Ctb));
  const [hasTiles, hasWavefronts] = [[1, 0], [1, 0], [0, 1], [0, 0]][random(4)];
  const isUniform = random(2);
  const [columns, rows] = [across, down].map((total) => {
    if (!hasTiles) return [0, total];
    return isUniform
      ? [0, 1, 2, 3].map((i) => Math.floor(i * total / 3))
      : [0, 1 + random(total - 1), total];
  });
  const depth = [8, 8, 10, 12][random(4)];
  const pcmDepths = [depth - random(3), depth - random(3)];
  const flags = {
    hasTiles,
    hasWavefronts,
    isUniform,
    keepsPcm: random(2),
    filtersAcrossTiles: random(2),
  };
  return {
    log2Ctb,
    width,
    height,
    across,
    down,
    columns,
    rows,
    depth,
    pcmDepths,
    chroma: 1 + random(3),
    ...flags,
  };
}

/** Writes the CTBs of one picture. `isAvailable` is about the CTB at a luma position. */
function ctbWriter(p, cabac: Cabac, random, isAvailable) {
  const depths = new Map();
  let awaitsDelta = false;

  function sao(x: number, y: number) {
    if (isAvailable(x - 1, y) && cabac.bin("SAO_MERGE_FLAG", 0, !random(4))) return;
    if (isAvailable(x, y - 1) && cabac.bin("SAO_MERGE_FLAG", 0, !random(4))) return;
    let type = 0;
    for (const component of [0, 1, 2]) {
      // Neither decoder spares the subsampled chroma of PCM blocks rightly under both filters.
      const isOff = component > 0 && p.keepsPcm && p.chroma !== 3;
      if (component < 2) type = isOff ? 0 : Math.min(2, random(5));
      if (component < 2 && cabac.bin("SAO_TYPE_IDX", 0, type > 0)) cabac.bypass(1, type - 1);
      if (type === 0) continue;
      for (let i = 0; i < 4; i++) cabac.unary(1 + random(7), p.depth === 8 ? 7 : 31);
      if (type === 1) cabac.bypass(9, random(16) << 5 | 12 + random(8));
      else if (component < 2) cabac.bypass(2, random(4));
    }
  }

  /** Luma may have a DC coefficient, and chroma has none. */
  function transformUnit(log2Size: number, depth: number) {
    if (!cabac.bin("CBF_LUMA", +(depth === 0), random(2))) return;
    const delta = random(3);
    for (let i = 0; awaitsDelta && i <= delta; i++) {
      cabac.bin("CU_QP_DELTA_ABS", Math.min(i, 1), i < delta);
    }
    if (awaitsDelta && delta) cabac.bypass(1, random(2));
    awaitsDelta = false;
    for (const axis of "XY") {
      cabac.bin(`LAST_SIG_COEFF_${axis}_PREFIX`, 3 * (log2Size - 2) + (log2Size - 1 >> 2), 0);
    }
    if (cabac.bin("GREATER1_FLAG", 1, random(2))) cabac.bin("GREATER2_FLAG", 0, 0);
    cabac.bypass(1, random(2));
  }

  function codingUnit(log2Size: number) {
    const parts = log2Size === 3 && !cabac.bin("PART_MODE", 0, random(3) > 0) ? 4 : 1;
    if (parts === 1 && log2Size < 6 && cabac.terminate(!random(4))) {
      const samples = 4 ** log2Size;
      [samples, samples / [2, 1, 0.5][p.chroma - 1]].forEach((count, i) => {
        const step = 2 ** (p.pcmDepths[i] - 6);
        for (let n = 0, base = 28 + random(6); n < count; n++) {
          cabac.out.u(p.pcmDepths[i], base * step + random(step + 1));
        }
      });
      return;
    }
    const flags = Array.from(
      { length: parts },
      () => cabac.bin("PREV_INTRA_LUMA_PRED_FLAG", 0, !random(3)),
    );
    for (const isCandidate of flags) {
      isCandidate ? cabac.unary(random(3), 2) : cabac.bypass(5, random(32));
    }
    for (let i = 0; i < (p.chroma === 3 ? parts : 1); i++) {
      if (cabac.bin("INTRA_CHROMA_PRED_MODE", 0, random(2))) cabac.bypass(2, random(4));
    }
    for (let i = 0; i < (p.chroma === 2 && log2Size < 6 ? 4 : 2); i++) {
      cabac.bin("CBF_CHROMA", 0, 0);
    }
    if (parts === 1 && log2Size < 6) return transformUnit(log2Size, 0);
    for (let i = 0; i < 4; i++) transformUnit(log2Size - 1, 1);
  }

  function quadtree(x: number, y: number, log2Size: number) {
    const size = 2 ** log2Size;
    if (x >= p.width || y >= p.height) return;
    const isDeeper = (x: number, y: number) =>
      +(isAvailable(x, y) && depths.get(`${x >> 3},${y >> 3}`) < log2Size);
    const isOverEdge = x + size > p.width || y + size > p.height;
    const context = isDeeper(x - 1, y) + isDeeper(x, y - 1);
    const isSplit = log2Size > 3 &&
      (isOverEdge || cabac.bin("SPLIT_CU_FLAG", context, random(3) > 0));
    if (log2Size >= p.log2Ctb - 1) awaitsDelta = true;
    if (isSplit) {
      return [0, 1, 2, 3].forEach((i) =>
        quadtree(x + i % 2 * size / 2, y + (i >> 1) * size / 2, log2Size - 1)
      );
    }
    codingUnit(log2Size);
    for (let i = 0; i < size * size / 64; i++) {
      depths.set(`${x / 8 + i % (size / 8)},${y / 8 + Math.floor(8 * i / size)}`, log2Size);
    }
  }

  return (column: number, row: number) => {
    sao(column << p.log2Ctb, row << p.log2Ctb);
    quadtree(column << p.log2Ctb, row << p.log2Ctb, p.log2Ctb);
  };
}

function segmentUnit(p, address: number, slice, isDependent: boolean, subsets: number[][]) {
  const header = new Bits().u(1, address === 0, 0).ue(0);
  if (address > 0) header.u(1, isDependent).u(Math.ceil(Math.log2(p.across * p.down)), address);
  if (!isDependent) {
    header.ue(2).u(1, 1, 1).se(slice.qp - 26, 0, 0).u(1, 1, !slice.offsets);
    header.se(...slice.offsets ?? []).u(1, slice.filtersAcross);
  }
  if (p.hasTiles || p.hasWavefronts) header.ue(subsets.length - 1);
  if (subsets.length > 1) {
    header.ue(23).u(
      24,
      ...subsets.slice(0, -1).map((bytes) => escaped(bytes).length - 1),
    );
  }
  return unit(19, header, subsets.flat());
}

/** A stream of one picture. */
export function randomPicture(seed: number) {
  const random = seeded(seed);
  const p = choosePicture(random);
  const ctbs = p.rows.slice(1).flatMap((bottom, row) =>
    p.columns.slice(1).flatMap((right, column) => {
      const [left, top] = [p.columns[column], p.rows[row]];
      return Array.from({ length: (right - left) * (bottom - top) }, (_, i) => {
        const [x, y] = [left + i % (right - left), top + Math.floor(i / (right - left))];
        const startsSubset = i === 0 || p.hasWavefronts && x === left;
        return { x, y, address: y * p.across + x, tile: `${row},${column}`, startsSubset };
      });
    })
  );
  const cabac = new Cabac();
  const units = parameterSets(p);
  const done = new Map();
  let [current, slice, saved] = [];
  const isAvailable = (x: number, y: number) => {
    const other = done.get(`${x >> p.log2Ctb},${y >> p.log2Ctb}`);
    return other?.slice === slice && other.tile === current.tile;
  };
  const writeCtb = ctbWriter(p, cabac, random, isAvailable);
  const offsets = [random(7) - 3, random(7) - 3];
  // Where slices differ on filtering across, ffmpeg's SAO asks the wrong one; and so does
  // libde265's, for subsampled chroma and with tiles.
  const common = p.chroma === 3 && !p.hasTiles ? undefined : random(2);
  for (let next = 0; next < ctbs.length;) {
    const first = ctbs[next];
    // What starts within a tile or a wavefront's row must end within it.
    const mayContinue = slice && (!first.startsSubset || slice.isAligned && p.hasWavefronts);
    const isDependent = mayContinue && random(2) === 1;
    if (!isDependent) {
      slice = {
        qp: 26 + random(16),
        offsets: random(4) ? offsets : undefined,
        filtersAcross: common ?? random(2),
      };
      slice.isAligned = first.startsSubset;
      cabac.init(slice.qp);
    }
    const subsets = [];
    for (let isLast = false; !isLast;) {
      current = ctbs[next++];
      done.set(`${current.x},${current.y}`, { ...current, slice });
      if (
        current.startsSubset && isAvailable(current.x + 1 << p.log2Ctb, current.y - 1 << p.log2Ctb)
      ) {
        cabac.contexts = structuredClone(saved);
      } else if (current.startsSubset) cabac.init(slice.qp);
      writeCtb(current.x, current.y);
      if (current.x === 1) saved = structuredClone(cabac.contexts);
      const endsSubset = ctbs[next]?.startsSubset ?? true;
      const mayEnd = endsSubset || subsets.length === 0 || p.hasWavefronts;
      isLast = next === ctbs.length || endsSubset && !first.startsSubset || mayEnd && !random(7);
      cabac.terminate(isLast);
      if (!isLast && endsSubset) cabac.terminate(1);
      if (!isLast && !endsSubset) continue;
      subsets.push(cabac.out.bytes);
      cabac.out = new Bits();
    }
    units.push(segmentUnit(p, first.address, slice, isDependent, subsets));
  }
  return { stream: streamOf(units), ...p };
}
