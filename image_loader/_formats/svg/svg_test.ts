import assert from "node:assert/strict";
import { launchChromium } from "../../../tests/harness/browser.ts";
import {
  bytesOf,
  gridOf,
  largestDifference,
  quadrants,
  toPng,
} from "../../../tests/harness/images.ts";
import { testWith } from "../../../tests/harness/programs.ts";
import { sharpOf, view } from "../../../tests/harness/viewer.ts";
import { convert } from "../../../mod.ts";
import { fallbackFor } from "./fonts.ts";

const drawing = (content: string, root = 'width="64" height="48"') =>
  `<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" ${root}>${content}</svg>`;
const rect = (attributes = "") => `<rect width="32" height="48" ${attributes}/>`;
const styled = (sheet: string, content = rect()) => `<style>${sheet}</style>${content}`;
const image = (type: string, file: Uint8Array) =>
  `<image width="64" height="48" xlink:href="data:${type};base64,${
    file.toBase64().replace(/.{60}/g, "$&&#10;")
  }"/>`;

testWith(
  ["chromium"],
  "styles and embedded pictures are drawn as Chromium draws them",
  async () => {
    const contents = [
      rect('fill="blue" style="fill: light-dark(rgb(218, 32, 52), #000)"'),
      `<g style="color-scheme: dark">${rect('style="fill: light-dark(red, green)"')}</g>`,
      styled("svg{--main:#2a7}rect{fill:var(--main)}"),
      styled(":root{--a:red;--b:var(--a)} g{--a:blue}", `<g>${rect('fill="var(--b)"')}</g>`),
      rect('style="fill: var(--none, var(--nor, light-dark(teal, red)))"'),
      `<g fill="red">${rect('fill="blue" style="--a:var(--a); fill:var(--a)"')}</g>`,
      styled(
        "rect{--c:red} .a{--c:blue} #b{--c:green} rect{fill:var(--c)}",
        rect('id="b" class="a"'),
      ),
      styled(
        "<![CDATA[/* } */ g > .a + rect:not([x]){fill:red}]]>",
        `<g><g class="b a"/>${rect()}</g>`,
      ),
      styled(
        "@media (prefers-color-scheme: light){rect{fill:red}} @media (prefers-color-scheme: dark){rect{fill:blue}}",
      ),
      styled("rect{fill:red!important} rect:hover{fill:green}", rect('style="fill:blue"')),
      `<defs>${rect('id="a" fill="red"')}${rect('id="b"')}</defs><use xlink:href="#a" href="#b"/>`,
      `<defs>${rect('id="r" style="fill:var(--c)"')}</defs>
      <use xlink:href="#r" style="--c:red"/><use x="32" href="#r" style="--c:blue"/>`,
      styled(
        "path{marker:url(#m)}",
        `<marker id="m" markerWidth="32" markerHeight="48">${rect()}</marker><path d="M0 0H9"/>`,
      ),
      `<mask id="m" style="mask-type:alpha">${rect()}</mask>${rect('fill="red" mask="url(#m)"')}`,
      '<text y="46" style="font: bold 60px/1 DejaVu Sans">■</text>',
      styled("svg{background:#123}", rect('fill="white"')),
      ...[
        "hsl(259.6, 59.7%, 57.9%)",
        "hsl(.3turn 100% 40%)",
        "rgb(10 200.5 30 / 50%)",
        "rebeccapurple",
      ]
        .map((colour) => rect(`fill="${colour}"`)),
      `<linearGradient id="g"><stop stop-color="red"/></linearGradient>${
        rect('style="fill:url(&quot;#g&quot;)"')
      }`,
      rect('fill="red" style="transform: translateX(32px) rotate(0deg)"'),
      `<switch><g requiredFeatures="http://www.w3.org/TR/SVG11/feature#Extensibility"/>${rect()}</switch>`,
      image("image/webp", await sharpOf(quadrants()).webp({ lossless: true }).toBuffer()),
      image("image/webp", await sharpOf(quadrants()).webp({ quality: 95 }).toBuffer()),
      image("image/jpeg", toPng(quadrants())),
    ];
    const drawings = [
      ...contents.map((content) => drawing(content)),
      ...['width="32"', 'height="24"'].map((side) =>
        drawing(rect('fill="red"'), `${side} viewBox="0 0 64 48"`)
      ),
    ];
    await using browser = await launchChromium();
    const page = await browser.newPage({ colorScheme: "light" });
    for (const svg of drawings) {
      await page.setContent(
        `<img src="data:image/svg+xml;base64,${new TextEncoder().encode(svg).toBase64()}">`,
      );
      const expected = await view(await page.locator("img").screenshot());
      const { data, warnings } = await convert(new TextEncoder().encode(svg), { quality: 98 });
      const seen = await view(data);
      assert.deepEqual(
        [seen.width, seen.height, warnings],
        [expected.width, expected.height, []],
        svg,
      );
      assert.ok(largestDifference(gridOf(seen, 2).flat(), gridOf(expected, 2).flat()) <= 4, svg);
    }
  },
);

Deno.test("what cannot be drawn is named", async () => {
  for (
    const [content, name] of [
      [
        '<foreignObject><div xmlns="http://www.w3.org/1999/xhtml">Hi</div></foreignObject>',
        "foreignObject",
      ],
      [rect('fill="oklch(70% 0.1 200)"'), "oklch()"],
      [rect('transform="rotate(9)" transform-origin="center"'), "transform-origin"],
      [styled("rect:nth-child(2n){fill:red}"), "CSS selector"],
      [styled("@font-face{font-family:A;src:url(a.woff)}", "<text>Hi</text>"), "@font-face"],
      ['<rect><set attributeName="fill" to="red"/></rect>', "animation"],
      [image("image/svg+xml", bytesOf(drawing("<text>Hi</text>"))), "embedded SVG"],
      ['<use href="icons.svg#a"/>', "use of another file"],
      [styled("text{direction: rtl}", "<text>Hi</text>"), "right-to-left text"],
      ['<text font-variant="small-caps">Hi</text>', "small-caps"],
      ['<text><textPath path="M0 9H64">Hi</textPath></text>', "path on textPath"],
      ['<text>H<tspan opacity=".5">i</tspan></text>', "effects on tspan"],
      ['<filter><feColorMatrix type="saturate" values="2"/></filter>', "saturate"],
      ['<filter><feImage x="9" href="#a"/></filter>', "x or y on feImage"],
      ['<filter primitiveUnits="objectBoundingBox"/>', "primitiveUnits"],
      [`<g transform="skewX(9)"><g>${rect('filter="url(#a)"')}</g></g>`, "skewed filter"],
      [rect('transform="matrix(.8,.6,-.6,.8,0,0)" style="filter:blur(2px)"'), "skewed filter"],
      [image("image/png", bytesOf("no picture")), "embedded image"],
      [`${"<g>".repeat(99)}${rect('fill="var(--a)"')}${"</g>".repeat(99)}`, "var("],
    ]
  ) assert.ok((await convert(bytesOf(drawing(content)))).warnings.join().includes(name), name);
  const illustrator =
    '<foreignObject requiredExtensions="http://ns.adobe.com/AdobeIllustrator/10.0/"/>';
  assert.deepEqual((await convert(bytesOf(drawing(illustrator)))).warnings, []);
  const drawable = [
    rect('transform="matrix(2 0 0 2 1 1) rotate(0)" filter="url(#a)"'),
    rect('transform="rotate(9)" style="filter:none; direction:ltr"'),
    '<filter id="a"><feColorMatrix type="saturate" values="0.2"/><feImage x="0" href="#b"/></filter>',
    '<tspan style="opacity:1; fill-opacity:.5; mask:none"/>',
  ].join("");
  assert.deepEqual((await convert(bytesOf(drawing(drawable)))).warnings, []);
});

Deno.test({
  name: "serif and monospace text is drawn in a font of its kind",
  ignore: !["sans-serif", "serif", "monospace"].every(fallbackFor),
  async fn() {
    const drawn = async (font: string) => {
      const svg = drawing(`<g ${font}><text y="30" font-size="30">Hill</text></g>`);
      return (await convert(bytesOf(svg))).data.toHex();
    };
    const seen = new Set();
    for (const generic of ["sans-serif", "serif", "monospace"]) {
      const expected = await drawn(`font-family="${fallbackFor(generic)}"`);
      assert.ok(await drawn(`font-family="${generic}"`) === expected, generic);
      assert.ok(
        await drawn(`style="font: 9px 'No Serif', ${generic}, serif"`) === expected,
        generic,
      );
      seen.add(expected);
    }
    assert.equal(seen.size, 3);
  },
});

Deno.test("variables, selectors and uses that multiply stay small, and an embedded picture counts as pixels", async () => {
  const levels = Array.from({ length: 60 }, (_, i) => i);
  const doubling = levels.map((i) => `--v${i + 1}:var(--v${i}) var(--v${i});`).join("");
  const nested = `${"<g>".repeat(60)}${rect()}${"</g>".repeat(60)}`;
  for (
    const content of [
      styled(`svg{--v0:red;${doubling}} rect{fill:var(--v30)}`),
      styled(`a ${"g ".repeat(30)} rect{fill:red}`, nested),
    ]
  ) assert.equal((await convert(bytesOf(drawing(content)))).width, 64);
  const circle = `<g id="a" fill="var(--c)">${'<use href="#a"/>'.repeat(9)}</g>`;
  await assert.rejects(convert(bytesOf(drawing(circle))), { code: "damaged", message: /limit/ });
  const large = await sharpOf(quadrants()).resize(3000, 3000).webp({ effort: 0 }).toBuffer();
  await assert.rejects(convert(bytesOf(drawing(image("image/webp", large))), { maxPixels: 9999 }), {
    code: "too_large",
  });
});
