import assert from "node:assert/strict";
import { scorePage, totalScore } from "../../tests/harness/articles.ts";
import { seeded } from "../../tests/harness/images.ts";
import { CORPUS } from "../../tests/harness/programs.ts";
import { findImages } from "../mod.ts";

const P = `<p>${
  "The tide came in over the flats, and the boats lifted one by one. ".repeat(4)
}</p>`;
const repeat = (count: number, make: (n: number) => string) =>
  Array.from({ length: count }, (_, i) => make(i + 1)).join("");
const teasers = repeat(
  4,
  (n) =>
    `<div><a href=/s${n}><img src=no${n}.jpg></a><h3><a href=/s${n}>Another long story</a></h3></div>`,
);
/** Boilerplate around some content. Files named "no…" are not the page's own. */
const framed = (content: string) =>
  `<meta property=og:image content=/no-site-logo.png><body class="has-sidebar">
  <header><a href=/><img src=no-mark.png></a></header><div class=topNav><img src=no-flag.png></div>
  ${content}<div id=sidebar><img src=no-offer.jpg></div><footer><img src=no-seal.png></footer>`;

const PAGES = {
  "an article, with a lead picture above its text": [
    `<main><h1>Tide</h1><div><img src=1.jpg></div><div class=byline><img src=no-face.jpg></div>
    <div>${P}<figure><img src=2.jpg><figcaption>Boats</figure>${P}<img src=no-smile.png width=16>
    <a href=/source><img src=3.jpg></a>${P}<div class=share-tools><img src=no-f.png></div>${teasers}</div>
    <section id=comments>${
      repeat(9, (n) => `<div><img src=no-c${n}.jpg>${P}</div>`)
    }</section></main>`,
    3,
  ],
  "an article without landmarks, in several parts": [
    `<div class=with-sidebar><div><div>${P}${P}${P}</div><img src=1.jpg><div>${P}<img src=2.jpg>${P}</div></div>
    <div>${teasers}<img src=no-banner.jpg></div></div>`,
    2,
  ],
  "a lead picture in the article's own header, and one in a background": [
    `<article><header><img src=1.jpg><h1>Tide</h1></header>
    <div class=hero style="background:url(2.jpg)"></div><div>${P}${P}</div></article>`,
    2,
  ],
  "a lead picture that is called a teaser, beside its writer's portrait": [
    `<main><h1>Tide</h1><figure class=teaser><img src=1.jpg><figcaption>Boats</figure>
    <figure class=author><img src=no-ann.jpg><figcaption>Ann</figure><div>${P}${P}</div>
    <figure class=teaser><img src=no-next.jpg><figcaption>Next</figure></main>`,
    1,
  ],
  "a large picture just above the heading, and one with a caption just below the text": [
    `<div><img src=no-strip.jpg width=1200 height=150><img src=1.jpg width=900></div>
    <div><div><h1>Tide</h1><div>${P}${P}${P}</div></div>
    <div><img src=2.jpg><p class=caption>Boats</div></div>`,
    2,
  ],
  "figures in an aside amid the text": [
    `<article><h1>Tide</h1>${P}<aside>${
      repeat(3, (n) => `<figure><img src=${n}.jpg></figure>`)
    }</aside>${P}<aside class=related><figure><img src=no-other.jpg></figure></aside>${P}</article>`,
    3,
  ],
  "photos that are backgrounds amid the text": [
    `<article><h1>Tide</h1>${P}<div style="background:url(1.jpg)"></div>
    <div style="background:url(no-dots.png)"></div><div style="background:url(no-sky.jpg)">Join us</div>
    <ol><li style="background:url(no-top.jpg)"></ol>${P}</article>`,
    1,
  ],
  "a large photo with a name that icons have": [
    `<article><h1>Tide</h1>${P}<img class=headshot src=1.jpg width=800>
    <img class=headshot src=no-ann.jpg width=120>${P}</article>`,
    1,
  ],
  "photos that are still loading, and a lead picture of a logo": [
    `<article><h1>Tide</h1><div class=featured><img class=logo src=1.jpg></div>${P}
    <img class=loading src=2.jpg><img src=no-loading.gif>${P}</article>`,
    2,
  ],
  "a picture that links to its source, as its credit does": [
    `<article><h1>Tide</h1>${P}<span class=caption><a href=//maps.test/tide><img src=1.jpg width=700></a>
    By <a href=//maps.test/tide>the Office of Tides</a></span>${P}</article>`,
    1,
  ],
  "a text with counters in it, and a picture that a script is yet to set": [
    `<article><h1>Tide</h1>${P}<img src=/no-count style="display: none"><img src=/>
    <noscript><img src=//count.test/no-hit?id=7></noscript><img src=1.jpg>${P}</article>`,
    1,
  ],
  "a review whose products link to shops": [
    `<article><h1>Boots</h1><button><img src=no-larger.svg></button>${P}<div class=product-embed>
    <a href=//shop.test/boot rel=sponsored><img src=1.jpg width=800>Photograph by the maker</a></div>
    ${P}<a href=//shop.test/sale rel=sponsored><img src=no-sale.jpg width=800></a>${P}</article>`,
    1,
  ],
  "a story above cards that an empty link lies over": [
    `<main><h1>Tide</h1><div>${P}<img src=1.jpg>${P}${P}</div>${
      repeat(
        2,
        (n) =>
          `<div><figure><img src=no${n}.jpg></figure><h2>Another long story</h2><a href=/s${n}></a></div>`,
      )
    }</main>`,
    1,
  ],
  "a gallery of small thumbnails": [
    `<h1>Trip</h1>${
      repeat(5, (n) => `<a href=big/${n}.jpg><img src=${n}.jpg width=80 height=80></a>`)
    }`,
    5,
  ],
  "an album whose items lead to pages": [
    `<h1>Trip</h1><ul>${repeat(6, (n) => `<li><a href=/photo/${n}><img src=${n}.jpg></a>`)}</ul>`,
    6,
  ],
  "a gallery below an introduction": [
    `<main><h1>Trip</h1><div>${P}${P}</div><div>${
      repeat(3, (n) => `<figure><img src=${n}.jpg></figure>`)
    }</div></main>`,
    3,
  ],
  "a short story among cards whose pictures are not links": [
    `<main><h1>Tide</h1><div>${P}<img src=1.jpg>${P}${P}${P}${
      repeat(2, (n) =>
        `<div><img src=no-h${n}.jpg><h3><a href=/h${n}>Another long story</a></h3></div>`)
    }${
      repeat(2, (n) =>
        `<div><a href=/o${n}></a><img src=no-o${n}.jpg><b>Another long story</b></div>`)
    }${P}</div></main><div>${repeat(12, (n) => `<div><img src=no-${n}.jpg></div>`)}</div>`,
    1,
  ],
  "an article with offers, buttons and its writer's face in the text": [
    `<article><h1>Tide</h1><div><img src=no-ann.jpg width=80 height=80 srcset="no-ann2.jpg 900w">
    ${P}<a href=https://other.test/source><img src=1.jpg></a>${P}
    <a href=https://shop.test/x><img src=no-wide.jpg width=700 height=90></a>
    <a href=/newsletter><img src=no-letter.jpg></a><a href=/index.html><img src=no-home.jpg></a>
    <a href=#top><img src=no-up.svg></a><img src=no-count.png width=1 height=1>
    <div class=pin-hidden><img src=no-pin.jpg></div><form><img src=no-code.jpg></form>${P}
    <div><img src=2.jpg><small>Photo by <a href=https://other.test/ann>Ann of the harbour</a></small></div>
    <aside><figure><img src=3.jpg width=600><figcaption>Boats</figure></aside>${P}
    <div><a href=/elsewhere><img src=no-last.jpg></a></div></div></article>`,
    3,
  ],
  "an article whose picture a menu shows again": [
    `<meta property=og:image content=/the-boats-on-the-flats.jpg>
    <nav><a href=/tide><img src=/the-boats-on-the-flats-200x100.jpg></a></nav>
    <article><h1>Tide</h1><div>${P}<img src=1.jpg>${P}</div></article>`,
    1,
  ],
  "a product": [
    `<script type=application/ld+json>{"@type":"Product","image":["1.jpg","2.jpg","3.jpg"],
    "brand":{"image":"no-brand.jpg"}}</script><main><div><img src=2.jpg><img src=3.jpg width=60></div>
    <div><h1>Kettle</h1><img src=no-stars.png width=90 height=18>${P}${P}</div>
    <section><h2>You may like</h2>${teasers}</section></main>`,
    3,
  ],
  "a product without structured data": [
    `<main><div><img src=1.jpg><img src=2.jpg></div><div><h1>Kettle</h1><div>${P}${P}</div></div>
    <section>${teasers}</section></main>`,
    2,
  ],
};

for (const [name, [content, count]] of Object.entries(PAGES)) {
  Deno.test(`findImages() with main takes the pictures of ${name}`, () => {
    assert.deepEqual(
      findImages(framed(content), "https://site.test/", { main: true }).map(({ url }) => url),
      Array.from({ length: count }, (_, i) => `https://site.test/${i + 1}.jpg`),
    );
  });
}

Deno.test("findImages() with main takes a picture that only metadata names, unless it is the site's own", () => {
  const countFor = (path: string) =>
    findImages(`<meta property=og:image content=${path}>${P}${P}`, "https://s.test/", {
      main: true,
    })
      .length;
  const own = [
    "/2024/boats.jpg",
    "/img/8841207_default_a1.jpg",
    "/up/how-to-share-a-small-boat.jpg",
  ];
  assert.deepEqual(own.map(countFor), [1, 1, 1]);
  const sites = ["/i/blank.jpg", "/images/og-image.png", "/img/default_share.png"];
  assert.deepEqual(sites.map(countFor), [0, 0, 0]);
});

Deno.test("findImages() gives links only when asked for candidates", () => {
  const find = (html: string, options?) => findImages(html, "https://s.test/", options);
  const html = `<a href=o.jpg><img src=s.jpg srcset="m.jpg 2x" alt=A></a>`;
  const image = { url: "https://s.test/m.jpg", kind: "img", alt: "A" };
  const candidates = ["o", "m", "s"].map((name) => `https://s.test/${name}.jpg`);
  assert.deepEqual([find(html), find(html, { main: true })], [[image], [image]]);
  assert.deepEqual(find(html, { candidates: true }), [{ ...image, candidates }]);
  const listing = "<a href=1.png>1.png</a>";
  assert.deepEqual([find(listing).length, find(listing, { candidates: true }).length], [0, 1]);
});

Deno.test("findImages() gives only valid URLs for markup that is cut and shuffled", () => {
  const random = seeded(5);
  const oddities = `<meta name=twitter:image content="/i?url=http://[/%zz.jpg"><picture>
    <source media="(calc(1px + (" srcset="%0A,\ud800 2x"><img data-src={width} data-widths=[1]>`;
  const pieces = (Object.values(PAGES).join().replaceAll("script", "p") + oddities.repeat(9)).match(
    /[^]{1,60}/g,
  );
  let count = 0;
  for (let round = 0; round < 300; round++) {
    const html = repeat(60, () => pieces[random(pieces.length)]);
    const found = findImages(html, "https://s.test/", { main: round % 2 > 0, candidates: true });
    for (const url of found.flatMap(({ candidates }) => candidates)) assert.ok(URL.canParse(url));
    count += found.length;
  }
  assert.ok(count > 300);
});

Deno.test({
  name: `main finds the pictures of real articles${CORPUS ? "" : " (skipped: needs corpus)"}`,
  ignore: !CORPUS,
  // The pages name real hosts.
  permissions: { net: false, read: true },
  fn() {
    const scores = [...Deno.readDirSync(`${CORPUS}/articles`)].map(({ name }) => {
      const read = (folder: string) => Deno.readTextFileSync(`${CORPUS}/${folder}/${name}`);
      return scorePage(read("pages"), read("articles"));
    });
    const { wanted, recall, precision } = totalScore(scores);
    assert.ok(wanted > 30 && recall >= 0.9 && precision >= 0.85, JSON.stringify(scores));
  },
});
