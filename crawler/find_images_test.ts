import assert from "node:assert/strict";
import { bytesOf } from "../tests/harness/images.ts";
import { decodePage, findImages } from "./mod.ts";

const PAGE = "https://site.test/news/story?id=1";
const GIF = "data:image/gif;base64,R0lGODlhAQABAAAAACH5BAEKAAEALAAAAAABAAEAAAICTAEAOw==";

/** Each case is markup, and the URLs that it gives, relative to the page's folder. */
function testCases(name: string, cases: [string, string][]) {
  Deno.test(`findImages() ${name}`, () => {
    for (const [html, expected] of cases) {
      assert.equal(
        findImages(html, PAGE).map(({ url }) => url.replace("https://site.test/news/", "")).join(
          " ",
        ),
        expected,
        html,
      );
    }
  });
}

testCases("takes the largest file of a picture", [
  [`<img src=s srcset="m 800w, l 1600w,xs 200w">`, "l"],
  [`<img src=s srcset="m 1.5x, l 2x">`, "l"],
  [`<img src=l srcset="s 0.5x">`, "l"],
  [`<img srcset="w_1,h_1/a 100w, w_9,h_9/a 900w">`, "w_9,h_9/a"],
  [`<img srcset="s, l 2x, odd 3q">`, "l"],
  [
    `<picture><source srcset="m.avif 800w" type=image/avif><source srcset="l.webp 1200w"><img src=s></picture>`,
    "l.webp",
  ],
  [`<picture><source media="(max-width: 600px)" srcset=s><img src=l></picture>`, "l"],
  [
    `<picture><source media="(min-width: 600px)" srcset=m><source media="(min-width: 1200px)" srcset=l><img src=s></picture>`,
    "l",
  ],
  [`<picture><source type=video/mp4 srcset="v 2x"><img src=a></picture>`, "a"],
  [`<p style="background: image-set(url(s) 1x, 'l' 2x type('image/png'))">`, "l"],
  [`<meta property=og:image content=s><img src=s srcset="l 2x">`, "l"],
]);

testCases("sees through lazy loading", [
  ...["data-src", "data-lazy-src", "data-original", "data-lazy", "data-srcset"].map((
    name,
  ) => [`<img src=blur.jpg ${name}=real>`, "real"]),
  [
    `<img src="${GIF}" width=1 height=1 data-src=m data-srcset="m 500w, l 900w"><noscript><img src=m></noscript>`,
    "l",
  ],
  [`<img src=real data-lazy=true data-src="{{url}}">`, "real"],
  [`<img src="${GIF}" data-our-own="real.jpg">`, "real.jpg"],
  [`<img src="${GIF}" data-slider-lazyload=/news/real data-share-url=/story>`, "real"],
  [`<picture><source data-our-srcset="/news/m 1x,/news/l 2x"><img src="${GIF}"></picture>`, "l"],
  [`<img class=lazy src=blur.jpg><noscript><img src=real></noscript>`, "real"],
  [`<img src=a><noscript><img src=b></noscript>`, "a b"],
  [
    `<div data-bg=a.png style="background:url(blur)"></div><div data-background="url(b)"></div><div data-background=dark>`,
    "a.png b",
  ],
]);

testCases("finds pictures outside img", [
  [
    `<style>a{background:#fff URL( "a" )}/* url(no) */b::after{content:"url(no)"}@media (min-width:1px){c{mask:url(b\\ c),url('d')}}</style>`,
    "a b%20c d",
  ],
  [
    `<style>@import url(x.css);@font-face{font-family:f;src:url(f.woff),url(f.ttf)}@namespace s url(http://ns.test/);a{cursor:url(c);fill:url(#g);background:url(a)}</style>`,
    "a",
  ],
  [
    `<meta property="og:image" content="a"><meta property="og:image:width" content="9"><video poster=b src=v></video>`,
    "a b",
  ],
  [
    `<svg><image href="a"/><image xlink:href="b"/></svg><input type=image src=c><object data=d.svg></object><embed src=e.pdf>`,
    "a b c d.svg",
  ],
  [
    `<img src="data:image/svg+xml,<svg><g/></svg>"><img src="data:text/html,x">`,
    "data:image/svg+xml,<svg><g/></svg>",
  ],
]);

testCases("leaves out what no reader sees", [
  [
    `<img src=t width=1 height=1><img src=u style="width:0;height:0"><img src="${GIF}"><img src=/i/spacer.gif><img src=a width=100 height=1>`,
    "a",
  ],
  [
    `<!-- <img src=c> --><script>x = "<img src=s>"</script><template><img src=t></template><textarea><img src=x></textarea>`,
    "",
  ],
  [
    `<img><img src=""><img src="#"><img src="javascript:x()"><img src="file:///etc/a.png"><img src="http://[">`,
    "",
  ],
  [`<img src=a#1><img src=a#2><img src=./a><img src=a?v=2>`, "a a?v=2"],
]);

testCases("reads sloppy markup as a browser does", [
  [
    `<IMG SRC=a><p><b><img\nsrc = ' b\n'/></p><img src="c?x=1&amp;y=2&copy=3"><img src=d&#46;png>`,
    "a b c?x=1&y=2&copy=3 d.png",
  ],
  [
    `<img src=a><base href="../other/"><base href=/ignored/><img src="//cdn.test/b">`,
    "https://site.test/other/a https://cdn.test/b",
  ],
  [`${"<span>".repeat(20_000)}<img src=deep>`, "deep"],
]);

Deno.test("decodePage() goes by the byte-order mark, then the header, then meta", () => {
  const meta = `<meta charset="windows-1251">`;
  assert.equal(decodePage(bytesOf(meta, [0xe6])), `${meta}ж`);
  assert.equal(decodePage(bytesOf(meta, [0xe6]), "text/html; charset=ISO-8859-1"), `${meta}æ`);
  assert.equal(
    decodePage(bytesOf([0xef, 0xbb, 0xbf, 0xc3, 0xa6]), "text/html; charset=koi8-r"),
    "æ",
  );
  assert.equal(decodePage(bytesOf([0xff, 0xfe, 0x2b, 0x73])), "猫");
  assert.deepEqual([
    decodePage(bytesOf([0xc3, 0xa6])),
    decodePage(bytesOf([0xe6, 0x20]), "text/html; charset=junk"),
  ], ["æ", "æ "]);
});
