// Moves the regions that XMP marks in a picture, such as faces, along with its pixels.
import type { Size } from "../../_core/pixels.ts";
import {
  type Area,
  around,
  centreOf,
  moveArea,
  movePoint,
  moveSubject,
  moveWhole,
  type PictureChange,
} from "./change.ts";
import type { Property, Xmp } from "./xmp.ts";

const WHOLE: Size = { width: 1, height: 1 };
const DECIMALS = 6;

function asText(value: number): string {
  return String(Number(value.toFixed(DECIMALS)));
}

/** A structure's numbers, with 0 for those that it lacks. */
function read(structure: Property, ...names: string[]): number[] {
  return names.map((name) => Number(structure.field(name)?.text ?? 0));
}

/** Sets those of the fields that a structure has. */
function write(structure: Property, values: Record<string, number>): void {
  for (const [name, value] of Object.entries(values)) {
    const field = structure.field(name);
    if (field) field.text = asText(value);
  }
}

function scaled({ left, top, width, height }: Area, x: number, y: number): Area {
  return { left: left * x, top: top * y, width: width * x, height: height * y };
}

/** Removes the list's item that a property is in. */
function removeRegion(property: Property): void {
  let item: Property | undefined = property;
  while (item && item.name !== "rdf:li") item = item.parent;
  (item ?? property).remove();
}

/** The Metadata Working Group's, Apple's and ACDSee's: a centre, and a size or a diameter. */
function moveCentred(structure: Property, { reframings, before, ...size }: PictureChange): void {
  const isInPixels = structure.field("unit")?.text === "pixel";
  const [from, to] = isInPixels ? [before, size] : [WHOLE, WHOLE];
  const [x, y, w, h, d] = read(structure, "x", "y", "w", "h", "d");
  if (Number.isNaN(x + y + w + h + d)) return;
  const old = scaled(around([x, y], w || d, h || d), 1 / from.width, 1 / from.height);
  const moved = moveArea(old, reframings);
  if (!moved) return removeRegion(structure);
  const area = scaled(moved, to.width, to.height);
  const [newX, newY] = centreOf(area);
  write(structure, { x: newX, y: newY, w: area.width, h: area.height, d: area.width });
}

/** Microsoft's: "left, top, width, height". */
function moveRectangle(rectangle: Property, { reframings }: PictureChange): void {
  const [left, top, width, height] = rectangle.text.split(",").map(Number);
  if (Number.isNaN(left + top + width + height)) return;
  const area = moveArea({ left, top, width, height }, reframings);
  if (!area) return removeRegion(rectangle);
  rectangle.text = [area.left, area.top, area.width, area.height].map(asText).join(", ");
}

/** IPTC's: a rectangle from its corner, a circle or a polygon, in pixels or in shares. */
function moveBoundary(boundary: Property, { reframings, before, ...size }: PictureChange): void {
  const isInPixels = boundary.field("rbUnit")?.text === "pixel";
  const [from, to] = isInPixels ? [before, size] : [WHOLE, WHOLE];
  const place = (structure: Property, values: Record<string, number>): void => {
    const whole = Object.entries(values).map(([name, value]) => [name, Math.round(value)]);
    write(structure, isInPixels ? Object.fromEntries(whole) : values);
  };
  const vertices = boundary.field("rbVertices")?.parts ?? [];
  for (const vertex of vertices) {
    const [x, y] = read(vertex, "rbX", "rbY");
    const [newX, newY] = movePoint([x / from.width, y / from.height], reframings);
    place(vertex, { rbX: newX * to.width, rbY: newY * to.height });
  }
  const [left, top, width, height, radius] = read(boundary, "rbX", "rbY", "rbW", "rbH", "rbRx");
  if (vertices.length > 0 || Number.isNaN(left + top + width + height + radius)) return;
  // A radius counts along the width, so it is another share of the height.
  const radiusDown = isInPixels ? radius : radius * before.width / before.height;
  const given = radius
    ? around([left, top], 2 * radius, 2 * radiusDown)
    : { left, top, width, height };
  const old = scaled(given, 1 / from.width, 1 / from.height);
  const visible = moveArea(old, reframings);
  if (!visible) return removeRegion(boundary);
  const area = scaled(radius ? moveWhole(old, reframings) : visible, to.width, to.height);
  const [rbX, rbY] = radius ? centreOf(area) : [area.left, area.top];
  place(boundary, { rbX, rbY, rbW: area.width, rbH: area.height, rbRx: area.width / 2 });
}

function moveSubjectArea(list: Property, change: PictureChange): void {
  const items = list.parts;
  const moved = moveSubject(items.map(({ text }) => Number(text)), change);
  if (!moved) return list.remove();
  moved.forEach((value, i) => items[i].text = String(value));
}

/** Makes a packet's regions true of the changed picture. Those that were cut off are removed. */
export function moveRegions(xmp: Xmp, change: PictureChange): void {
  for (const { parent } of xmp.find(".*stArea:x")) if (parent) moveCentred(parent, change);
  for (const rectangle of xmp.find("MPReg:Rectangle")) moveRectangle(rectangle, change);
  for (const boundary of xmp.find("Iptc4xmpExt:RegionBoundary")) moveBoundary(boundary, change);
  for (const list of xmp.find("exif:Subject(Area|Location)")) moveSubjectArea(list, change);
  for (const size of xmp.find(".*:AppliedToDimensions")) {
    write(size, { w: change.width, h: change.height });
  }
}
