// How a picture is cut and turned: `clap`, `irot` and `imir` (ISO 23008-12, 6.5.9 to 6.5.12).
import { dataView } from "../../../_core/bytes.ts";
import type { Rectangle, Size } from "../../../_core/pixels.ts";
import { type Reframing, turnOf } from "../../_metadata/change.ts";
import type { ImageHeader } from "../../image_file.ts";
import { bodyOf, type Box, openFullBox } from "../_shared/boxes.ts";
import { damaged, type Item } from "./container.ts";

/** The tiles' canvas is transposed if `swaps`, and then flipped. The rest is of that turned canvas. */
export interface View {
  swaps: boolean;
  flipsX: boolean;
  flipsY: boolean;
  width: number;
  height: number;
  /** What is shown. */
  crop: Rectangle;
}

const CLAP_BYTES = 32;

function transposed({ swaps, flipsX, flipsY, width, height, crop }: View): View {
  const turned = { left: crop.top, top: crop.left, width: crop.height, height: crop.width };
  return {
    swaps: !swaps,
    flipsX: flipsY,
    flipsY: flipsX,
    width: height,
    height: width,
    crop: turned,
  };
}

function flippedX(view: View): View {
  const { crop } = view;
  return {
    ...view,
    flipsX: !view.flipsX,
    crop: { ...crop, left: view.width - crop.left - crop.width },
  };
}

function flippedY(view: View): View {
  return transposed(flippedX(transposed(view)));
}

/** A clean aperture is a size, and the offset of its centre from the picture's, all as fractions. */
function cropped(view: View, clap: Uint8Array): View {
  if (clap.length < CLAP_BYTES) throw damaged("its crop is malformed");
  const fields = dataView(clap);
  const [width, height, x, y] = [0, 8, 16, 24].map((at) =>
    fields.getInt32(at) / fields.getUint32(at + 4)
  );
  const span = (length: number, offset: number, whole: number): [start: number, length: number] => {
    const start = Math.floor(offset + (whole - length) / 2);
    const end = Math.min(whole, start + Math.round(length));
    if (!(end > Math.max(start, 0))) throw damaged("its crop lies outside the picture");
    return [Math.max(start, 0), end - Math.max(start, 0)];
  };
  const { crop } = view;
  const [left, across] = span(width, x, crop.width);
  const [top, down] = span(height, y, crop.height);
  return {
    ...view,
    crop: { left: crop.left + left, top: crop.top + top, width: across, height: down },
  };
}

/** An item's `ispe`: the size that it says it has. */
export function declaredSize({ properties }: Item): Size {
  const { reader } = openFullBox(bodyOf(properties, "ispe"));
  return { width: reader.uint(4) || Infinity, height: reader.uint(4) || Infinity };
}

/** Whether a property changes the view. */
export function isTransform({ type }: Box): boolean {
  return type === "clap" || type === "irot" || type === "imir";
}

/** A view, after an item's properties. */
export function transformed(view: View, properties: Box[]): View {
  for (const { type, body } of properties) {
    if (type === "clap") view = cropped(view, body);
    if (type === "imir") view = body[0] & 1 ? flippedX(view) : flippedY(view);
    if (type !== "irot") continue;
    // Quarter turns, anticlockwise.
    for (let turns = body[0] & 3; turns > 0; turns--) view = flippedY(transposed(view));
  }
  return view;
}

/** The view of a picture of some size, after an item's properties. */
export function viewOf({ width, height }: Size, properties: Box[]): View {
  const crop = { left: 0, top: 0, width, height };
  return transformed(
    { swaps: false, flipsX: false, flipsY: false, width, height, crop },
    properties,
  );
}

/** A view as an orientation and a cut. */
export function reframingOf({ swaps, flipsX, flipsY, width, height, crop }: View): Reframing {
  const orientation = [1, 2, 3, 4, 5, 6, 7, 8].find((candidate) => {
    const turn = turnOf(candidate);
    return turn.swaps === swaps && turn.flipsX === flipsX && turn.flipsY === flipsY;
  })!;
  if (crop.width === width && crop.height === height) return { orientation };
  const shown = {
    left: crop.left / width,
    top: crop.top / height,
    width: crop.width / width,
    height: crop.height / height,
  };
  return { orientation, shown };
}

/** What an item's properties do to the picture that its metadata describes, if it states its size. */
export function appliedTo(item: Item): ImageHeader["applied"] | undefined {
  const before = declaredSize(item);
  if (!Number.isFinite(before.width * before.height)) return undefined;
  return { before, reframings: [reframingOf(viewOf(before, item.properties))] };
}
