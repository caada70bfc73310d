// The before/after view: two pictures under one zoom, and a divider between them.
import { element } from "./elements.ts";
import { followGestures, type Point } from "./gestures.ts";

const clamp = (value: number, least: number, most: number): number =>
  Math.min(Math.max(value, least), most);

const stage = element("stage");
const divider = element("divider");
const zoom = element("zoom");
const after = element("after");
const ARROWS: Record<string, [x: number, y: number]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};
/** The divider's place, and the picture's offset before zooming, in percent of the stage. */
const view = { split: 50, x: 0, y: 0, scale: 1, isActualSize: false };

/** The screen's pixels to one of the JPEG's, when it just fits the stage. */
function fittedShare(): number {
  const share = Math.min(
    stage.clientWidth / after.naturalWidth,
    stage.clientHeight / after.naturalHeight,
  );
  return share > 0 && share < Infinity ? share * devicePixelRatio : 1;
}

/** How many times its fitted size the picture is. */
const currentScale = (): number => view.isActualSize ? 1 / fittedShare() : view.scale;

function draw(): void {
  const scale = currentScale();
  const slack = Math.max(0, 50 - 50 / scale);
  const percent = Math.round(100 * scale * fittedShare());
  zoom.valueAsNumber = scale;
  Object.assign(view, {
    split: clamp(view.split, 0, 100),
    x: clamp(view.x, -slack, slack),
    y: clamp(view.y, -slack, slack),
  });
  stage.style.setProperty("--split", `${view.split}%`);
  stage.style.setProperty("--view", `scale(${scale}) translate(${view.x}%, ${view.y}%)`);
  stage.classList.toggle("zoomed", scale > 1);
  divider.ariaValueNow = view.split.toFixed(0);
  stage.classList.toggle("magnified", scale !== 1 && percent >= 100);
  element("zoom-value").value = `${percent}%`;
}

/** Moves the divider if it is the target, and otherwise the picture. */
function move({ x, y }: Point, target: EventTarget | null): void {
  if (target === divider) view.split += x;
  else {
    view.x += x / currentScale();
    view.y += y / currentScale();
  }
  draw();
}

function setZoom(isActualSize: boolean, scale = view.scale): void {
  Object.assign(view, { isActualSize, scale });
  draw();
}

/** Zooms so that what is at a place stays there. */
function zoomAround(factor: number, { x, y }: Point): boolean {
  const old = currentScale();
  const scale = clamp(
    old * factor,
    Math.min(old, Number(zoom.min)),
    Math.max(old, Number(zoom.max)),
  );
  view.x += x / scale - x / old;
  view.y += y / scale - y / old;
  if (scale !== old) setZoom(false, scale);
  return scale !== old;
}

followGestures(stage, { onDrag: move, onZoom: zoomAround });
stage.onkeydown = (event) => {
  if (!(event.key in ARROWS)) return;
  event.preventDefault();
  const [x, y] = ARROWS[event.key];
  const step = event.target === divider ? 5 : -10;
  move({ x: step * x, y: step * y }, event.target);
};
zoom.oninput = () => setZoom(false, zoom.valueAsNumber);
element("fit").onclick = () => setZoom(false, 1);
element("actual").onclick = () => setZoom(true);
after.onload = draw;
new ResizeObserver(draw).observe(stage);
draw();

/** Shows a pair of pictures, or none. The original may come later. */
export function compare(
  pair?: { name: string; before?: string; after: string; beforeSize: string; afterSize: string },
): void {
  const isFirst = pair && element("comparison").hidden;
  element("empty").hidden = !!pair;
  element("comparison").hidden = !pair;
  if (!pair) return;
  element("viewer-name").textContent = pair.name;
  element("before-tag").textContent = `Original, ${pair.beforeSize}`;
  element("after-tag").textContent = `JPEG, ${pair.afterSize}`;
  for (const id of ["before-layer", "before-tag", "divider"]) element(id).hidden = !pair.before;
  for (const id of ["before", "after"] as const) {
    if (!pair[id]) element(id).removeAttribute("src");
    else if (element(id).src !== pair[id]) element(id).src = pair[id];
  }
  // On a phone, the slider is below the picture.
  for (const part of isFirst ? [element("quality"), stage] : []) {
    part.scrollIntoView({ block: "nearest" });
  }
}
