const COLOURS = ["#777", "#c2571a", "#a23bb5", "#1a8a6b", "#2456d6"];
const WIDTH = 340;
const HEIGHT = 200;

/** An axis from zero: where a value lies along it, from 0 to 1, and its round-numbered ticks. */
function axis(values: number[]) {
  const most = Math.max(...values);
  const unit = 10 ** Math.floor(Math.log10(most / 5));
  const step = unit * [1, 2, 5, 10].find((factor) => most / (unit * factor) <= 6);
  const count = Math.ceil(most / step);
  return {
    at: (value: number) => value / (count * step),
    ticks: Array.from({ length: count + 1 }, (_, i) => +(i * step).toPrecision(3)),
  };
}

function panel({ title, lines }, index: number) {
  const [across, up] = [0, 1].map((side) =>
    axis(Object.values(lines).flat().map((point) => point[side]))
  );
  const x = (value: number) => (WIDTH * across.at(value)).toFixed(1);
  const y = (value: number) => (HEIGHT * (1 - up.at(value))).toFixed(1);
  return [
    `<g transform="translate(${60 + index % 2 * (WIDTH + 80)} ${
      70 + (index >> 1) * (HEIGHT + 85)
    })">`,
    `<text y="-12" font-weight="bold">${title} (lower is better)</text>`,
    ...up.ticks.map((tick) =>
      `<path d="M0 ${y(tick)}h${WIDTH}" stroke="#ddd"/><text x="-6" y="${
        y(tick)
      }" dy="4" text-anchor="end">${tick}</text>`
    ),
    ...across.ticks.map((tick) =>
      `<text x="${x(tick)}" y="${HEIGHT + 17}" text-anchor="middle">${tick}</text>`
    ),
    `<text x="${WIDTH / 2}" y="${HEIGHT + 36}" text-anchor="middle">bits per pixel</text>`,
    ...Object.values(lines).map((points, i) =>
      `<polyline points="${
        points.map(([a, b]) => `${x(a)},${y(b)}`).join(" ")
      }" fill="none" stroke="${COLOURS[i]}" stroke-width="2"/>`
    ),
    "</g>",
  ].join("\n");
}

/** An SVG of four panels, each with a title and its lines of `[x, y]` by name. */
export function plotCurves(panels) {
  const legend = Object.keys(panels[0].lines).map((name, i) =>
    `<path d="M${60 + 140 * i} 20h22" stroke="${COLOURS[i]}" stroke-width="3"/><text x="${
      88 + 140 * i
    }" y="24">${name}</text>`
  );
  const start =
    `<svg xmlns="http://www.w3.org/2000/svg" width="850" height="610" font-family="sans-serif" font-size="12">`;
  return [
    start,
    `<rect width="850" height="610" fill="#fff"/>`,
    ...legend,
    ...panels.map(panel),
    "</svg>\n",
  ].join("\n");
}
