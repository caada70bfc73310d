// The AV1 decoder's kernels, in the order in which a frame passes through them.
import { prepareLimits } from "./deblock";
import { prepareScans } from "./scans";
import { prepareQuantisers } from "./segments";

export {
  CDEF_STRENGTHS,
  FRAME,
  FrameParameters,
  MAPS,
  Maps,
  Plane,
  PLANE_FILTERS,
  PlaneFilters,
  PLANES,
  Segment,
  SEGMENT_BYTES,
  SEGMENT_ROWS,
  SEGMENTS,
} from "./parameters";
export { CDEF_UNIT_BYTES } from "./cdef_units";
export { EDGE_COLUMN_BYTES } from "./deblock_edges";
export { RESTORATION_UNIT_BYTES } from "./restoration_units";
export { NEIGHBOUR_BYTES } from "./vector_stack";
export { TILE, TILE_BYTES } from "./state";
export { CDF_BYTES, CDFS } from "./cdfs.generated";
export { REACHED } from "./counters";

/** Comes after the records of a frame are written. */
export function startFrame(): void {
  prepareScans();
  prepareQuantisers();
  prepareLimits();
}

export { decodeSuperblock, startTile, startTileRow } from "./tile";
export { deblockRow } from "./deblock";
export { filterCdefStripe } from "./cdef";
export { copyToStripe, finishStripe } from "./stripe";
