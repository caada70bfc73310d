// Turns a mouse's and fingers' moves over an element into drags and zooms. Places and distances are in
// percent of the element, from its middle.

/** A place, or a distance. */
export interface Point {
  x: number;
  y: number;
}

/** What hears the gestures. */
export interface Gestures {
  /** `target` is what the drag started on. */
  onDrag(by: Point, target: EventTarget | null): void;
  /** Returns whether anything changed. If not, the wheel scrolls the page. */
  onZoom(factor: number, around: Point): boolean;
}

/** So many pixels of the wheel double the size. A touchpad's pinch comes as a wheel with Ctrl. */
const DOUBLING = { wheel: 300, pinch: 70 };
const PIXELS_PER_LINE = 16;

/** Listens for gestures on an element. */
export function followGestures(area: HTMLElement, { onDrag, onZoom }: Gestures): void {
  const pointers = new Map<number, PointerEvent>();
  let target: EventTarget | null = null;

  function middleOf(events: MouseEvent[]): Point {
    const { left, top, width, height } = area.getBoundingClientRect();
    const mean = (side: "clientX" | "clientY"): number =>
      events.reduce((sum, event) => sum + event[side], 0) / events.length;
    return {
      x: 100 * (mean("clientX") - left) / width - 50,
      y: 100 * (mean("clientY") - top) / height - 50,
    };
  }

  function spanOf([a, b]: MouseEvent[]): number {
    return b ? Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY) : 0;
  }

  area.onpointerdown = (event) => {
    // A second finger makes it a pinch, wherever the first came down.
    target = pointers.size === 0 ? event.target : area;
    pointers.set(event.pointerId, event);
    area.setPointerCapture(event.pointerId);
  };
  area.onpointermove = (event) => {
    if (!pointers.has(event.pointerId)) return;
    const before = [...pointers.values()];
    const after = [...pointers.set(event.pointerId, event).values()];
    const from = middleOf(before);
    const to = middleOf(after);
    if (spanOf(before) > 0 && spanOf(after) > 0) onZoom(spanOf(after) / spanOf(before), from);
    onDrag({ x: to.x - from.x, y: to.y - from.y }, target);
  };
  area.onpointerup = ({ pointerId }) => pointers.delete(pointerId);
  area.onpointercancel = area.onpointerup;
  area.addEventListener("wheel", (event) => {
    const pixels = event.deltaY * (event.deltaMode === event.DOM_DELTA_PIXEL ? 1 : PIXELS_PER_LINE);
    const factor = 2 ** (-pixels / DOUBLING[event.ctrlKey ? "pinch" : "wheel"]);
    if (onZoom(factor, middleOf([event])) || event.ctrlKey) event.preventDefault();
  }, { passive: false });
}
