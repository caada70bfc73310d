import assert from "node:assert/strict";
import { site } from "../../tests/harness/sites.ts";
import { isAllowed, parseRobots } from "./robots_rules.ts";
import { fetchImages } from "../mod.ts";

const ANY = "User-agent: *\n";
/** A robots.txt, the paths that it forbids, and those that it allows. */
const CASES = [
  [`${ANY}Disallow: /*?filter[`, "/shop?filter[c]=1 /shop?filter%5bc%5D=1", "/shop?filter=1"],
  [`${ANY}Disallow: /%7Ejoe/\nDisallow: /~ann/`, "/~joe/a /%7ejoe/a /%7Eann/", "/joe/"],
  [`${ANY}Disallow: /ツ\nDisallow: /%c3%a9`, "/%E3%83%84 /é", "/e"],
  [`${ANY}Disallow: /a%2Fb\nDisallow: /c%2A`, "/a%2fb /c*", "/a/b /cd"],
  [`${ANY}Disallow: /*.gif$\nDisallow: /a$b`, "/a.gif /a.gif.gif /a$b", "/a.gif?x /a.gifs /a"],
  [`${ANY}Disallow: /a*a$`, "/aa /aba", "/a"],
  [`${ANY}Disallow: /a\nAllow: /ab\nAllow: /c\nDisallow: /c`, "/a /ac", "/ab /c /A"],
  [`${ANY}Disallow: /`, "/ /a", "/robots.txt"],
  ["User-agent: image-to-jpeg\nSitemap: /s.xml\nUser-agent: b\nDisallow: /a", "/a", "/b"],
  [`${ANY}Disallow: /\nUser-Agent: Image-To-JPEG/1.0 # us\nDisallow:`, "", "/a"],
  [`${ANY}Disallow: /a\nUser-agent: b\nDisallow: /b\n\r${ANY}disallow : /c # x`, "/a /c", "/b"],
  [`Disallow: /a\nUser-agent: image\nDisallow: /b`, "", "/a /b"],
  [`\ufeff${ANY}Disallow: /${"*a".repeat(999)}b`, "", `/${"a".repeat(9999)}`],
];

Deno.test("robots.txt is read as RFC 9309 says", () => {
  for (const [text, forbidden, allowed] of CASES) {
    const rules = parseRobots(text, "image-to-jpeg");
    const paths = `${forbidden} ${allowed}`.trim().split(" ");
    const passed = paths.filter((path) => isAllowed(rules, new URL(path, "http://site.test")));
    assert.equal(passed.join(" "), allowed, text);
  }
});

Deno.test("a crawl delay is no part of a page's time", async () => {
  await using server = site({
    "/robots.txt": `${ANY}Crawl-delay: 1.5`,
    "/": "<a href=next>On</a>",
    "/next": "<img src=a.png>",
  });
  const found = await Array.fromAsync(fetchImages(server.url, { depth: 1, timeout: 1 }));
  assert.deepEqual(found.map(({ url }) => url), [`${server.url}/a.png`]);
  const [, robots, next] = server.requests;
  assert.ok(next.at - robots.at >= 1490);
});
