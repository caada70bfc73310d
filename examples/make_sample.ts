// Draws the pictures in sample/. They are committed, so this is needed only to change them.
import sharp from "npm:sharp@0.35.6";

function draw(width: number, height: number, content: string): ReturnType<typeof sharp> {
  const svg =
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}">${content}</svg>`;
  return sharp(new TextEncoder().encode(svg));
}

function pathOf(name: string): string {
  return `${import.meta.dirname}/sample/${name}`;
}

await draw(
  480,
  320,
  `
  <linearGradient id="sky" x2="0" y2="1">
    <stop stop-color="#27306b"/><stop offset=".45" stop-color="#d9587b"/><stop offset=".75" stop-color="#ffc46b"/>
  </linearGradient>
  <path d="M0 0h480v320H0z" fill="url(#sky)"/><circle cx="300" cy="205" r="42" fill="#fff3c9"/>
  <path d="M0 230l80-70 70 55 60-35 90 60 90-50 90 45v90H0z" fill="#56366b"/>
  <path d="M0 270q120-50 240-10t240-5v70H0z" fill="#241a3d"/>`,
)
  .removeAlpha().png().toFile(pathOf("sunset.png"));

await draw(
  200,
  200,
  ["#e5484d", "#30a46c", "#3e63dd"].map((fill, i) =>
    `<circle cx="100" cy="68" r="52" fill="${fill}" opacity=".7" transform="rotate(${
      120 * i
    } 100 104)"/>`
  ).join(""),
).png().toFile(pathOf("logo.png"));

await draw(
  480,
  320,
  Array.from(
    { length: 9 },
    (_, i) =>
      `<path d="M${-20 * i} ${40 * i - 30}q80-50 160 0t160 0 160 0 160 0v400H0z" fill="hsl(${
        185 + 5 * i
      } 70% ${85 - 8 * i}%)"/>`,
  ).join(""),
).webp().toFile(pathOf("waves.webp"));
