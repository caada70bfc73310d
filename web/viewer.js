// The before/after view: two pictures under one zoom, and a divider between them.

/** @type {(id: string) => HTMLElement} */
export const element = (id) => document.getElementById(id);
/** @type {(value: number, least: number, most: number) => number} */
const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

const [stage, divider, zoom, before, after] = ["stage", "divider", "zoom", "before", "after"].map(
  element,
);
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
/** The divider's place, and the picture's offset before zooming, in percent of the stage. */
const view = { split: 50, x: 0, y: 0, isActualSize: false };

/** The screen's pixels to one of the JPEG's, when it just fits the stage. */
function fittedShare() {
  const share = Math.min(
    stage.clientWidth / after.naturalWidth,
    stage.clientHeight / after.naturalHeight,
  );
  return share > 0 && share < Infinity ? share * devicePixelRatio : 1;
}

/** How many times its fitted size the picture is. */
const currentScale = () => view.isActualSize ? 1 / fittedShare() : zoom.valueAsNumber;

function draw() {
  const scale = currentScale();
  const slack = Math.max(0, 50 - 50 / scale);
  const percent = Math.round(100 * scale * fittedShare());
  zoom.value = scale;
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

/** Moves the divider if it is the target, and otherwise the picture. @type {(target: EventTarget, x: number, y: number) => void} */
function move(target, x, y) {
  if (target === divider) view.split += x;
  else {
    view.x += x / currentScale();
    view.y += y / currentScale();
  }
  draw();
}

stage.onpointerdown = (start) => {
  let last = start;
  stage.setPointerCapture(start.pointerId);
  stage.onpointermove = (event) => {
    move(
      start.target,
      100 * (event.clientX - last.clientX) / stage.clientWidth,
      100 * (event.clientY - last.clientY) / stage.clientHeight,
    );
    last = event;
  };
};
stage.onlostpointercapture = () => stage.onpointermove = null;
stage.onkeydown = (event) => {
  if (!(event.key in ARROWS)) return;
  event.preventDefault();
  const [x, y] = ARROWS[event.key];
  const step = event.target === divider ? 5 : -10;
  move(event.target, step * x, step * y);
};
/** @type {(isActualSize: boolean, scale?: number) => void} */
function setZoom(isActualSize, scale = zoom.valueAsNumber) {
  view.isActualSize = isActualSize;
  zoom.value = scale;
  draw();
}
zoom.oninput = () => setZoom(false);
element("fit").onclick = () => setZoom(false, 1);
element("actual").onclick = () => setZoom(true);
after.onload = draw;
new ResizeObserver(draw).observe(stage);
before.onload = ({ type }) => {
  for (const id of ["before-layer", "before-tag", "divider"]) element(id).hidden = type === "error";
  element("no-original").hidden = type !== "error";
};
before.onerror = before.onload;
draw();

/**
 * Shows a pair of pictures, or none.
 * @type {(pair?: { name: string, before: string, after: string, beforeSize: string, afterSize: string }) => void}
 */
export function compare(pair) {
  element("empty").hidden = !!pair;
  element("comparison").hidden = !pair;
  if (!pair) return;
  element("viewer-name").textContent = pair.name;
  element("before-tag").textContent = `Original, ${pair.beforeSize}`;
  element("after-tag").textContent = `JPEG, ${pair.afterSize}`;
  for (const id of ["before", "after"]) {
    if (element(id).src !== pair[id]) element(id).src = pair[id];
  }
}
