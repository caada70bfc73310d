// A key frame's header (RFC 6386, 9.2 to 9.6, and 19.2), up to its token probabilities.

/** What differs between the segments of a frame. */
export interface Segment {
  /** The indexes of Y's AC and DC, of Y2's DC and AC, and of chroma's DC and AC. */
  quantisers: [number, number, number, number, number, number];
  /** The loop filter's level with whole prediction, and that with subblocks. */
  filterLevels: number[];
}

/** The fields that a key frame needs. */
export interface FrameHeader {
  segments: Segment[];
  /** The probabilities of the macroblocks' segments, if those are coded. */
  segmentProbs?: number[];
  isFiltered: boolean;
  isSimpleFilter: boolean;
  sharpness: number;
  partitionCount: number;
}

/** The standard's L(n). */
type ReadLiteral = (length: number) => number;

interface Segmentation {
  isAbsolute: boolean;
  quantisers: number[];
  filterLevels: number[];
  probs?: number[];
}

const SEGMENTS = 4;
const HIGHEST_FILTER_LEVEL = 63;
const DEFAULT_SEGMENT_PROB = 255;

/** Numbers that each have a flag before them and a sign after them. */
function readSigned(read: ReadLiteral, count: number, length: number): number[] {
  return Array.from({ length: count }, () => {
    if (!read(1)) return 0;
    const size = read(length);
    return read(1) ? -size : size;
  });
}

function readSegmentation(read: ReadLiteral): Segmentation {
  const zeros = new Array(SEGMENTS).fill(0);
  const segmentation: Segmentation = { isAbsolute: false, quantisers: zeros, filterLevels: zeros };
  const isEnabled = read(1);
  if (!isEnabled) return segmentation;
  const updatesMap = read(1);
  const updatesData = read(1);
  if (updatesData) {
    segmentation.isAbsolute = read(1) === 1;
    segmentation.quantisers = readSigned(read, SEGMENTS, 7);
    segmentation.filterLevels = readSigned(read, SEGMENTS, 6);
  }
  if (updatesMap) {
    const readProb = (): number => read(1) ? read(8) : DEFAULT_SEGMENT_PROB;
    segmentation.probs = Array.from({ length: SEGMENTS - 1 }, readProb);
  }
  return segmentation;
}

/** What is added to the filter's level with whole prediction, and with subblocks. */
function readFilterDeltas(read: ReadLiteral): number[] {
  const isEnabled = read(1);
  if (!isEnabled || !read(1)) return [0, 0];
  const [forIntra] = readSigned(read, 4, 6);
  const [forSubblocks] = readSigned(read, 4, 6);
  return [forIntra, forIntra + forSubblocks];
}

/** Reads the start of the first partition. */
export function readFrameHeader(read: ReadLiteral): FrameHeader {
  // There is one colour space, and clamping does no harm where it is not needed.
  const _colourSpaceAndClamping = read(2);
  const { isAbsolute, quantisers, filterLevels, probs } = readSegmentation(read);
  const isSimpleFilter = read(1) === 1;
  const frameLevel = read(6);
  const sharpness = read(3);
  const filterDeltas = readFilterDeltas(read);
  const partitionCount = 1 << read(2);
  const frameQuantiser = read(7);
  const quantiserDeltas = [0, ...readSigned(read, 5, 4)];
  const _refreshEntropyProbs = read(1);

  const segments = quantisers.map((ownQuantiser, i) => {
    const quantiser = ownQuantiser + (isAbsolute ? 0 : frameQuantiser);
    const level = filterLevels[i] + (isAbsolute ? 0 : frameLevel);
    return {
      quantisers: quantiserDeltas.map((delta) => quantiser + delta) as Segment["quantisers"],
      filterLevels: filterDeltas.map((delta) =>
        Math.min(Math.max(level + delta, 0), HIGHEST_FILTER_LEVEL)
      ),
    };
  });
  const isFiltered = frameLevel > 0;
  return { segments, segmentProbs: probs, isFiltered, isSimpleFilter, sharpness, partitionCount };
}
