import assert from "node:assert/strict";
import { redactUrl, resolveUrl } from "./mod.ts";

Deno.test("resolveUrl() gives the results of RFC 3986, section 5.4", () => {
  const cases =
    `g:h g:h | g /b/c/g | ./g /b/c/g | g/ /b/c/g/ | /g /g | //g http://g/ | ?y /b/c/d;p?y | g?y /b/c/g?y
    | #s /b/c/d;p?q#s | g#s /b/c/g#s | g?y#s /b/c/g?y#s | ;x /b/c/;x | g;x /b/c/g;x | g;x?y#s /b/c/g;x?y#s | . /b/c/
    | ./ /b/c/ | .. /b/ | ../ /b/ | ../g /b/g | ../.. / | ../../ / | ../../g /g | ../../../g /g | ../../../../g /g
    | /./g /g | /../g /g | g. /b/c/g. | .g /b/c/.g | g.. /b/c/g.. | ..g /b/c/..g | ./../g /b/g | ./g/. /b/c/g/
    | g/./h /b/c/g/h | g/../h /b/c/h | g;x=1/./y /b/c/g;x=1/y | g;x=1/../y /b/c/y | g?y/./x /b/c/g?y/./x
    | g?y/../x /b/c/g?y/../x | g#s/./x /b/c/g#s/./x | g#s/../x /b/c/g#s/../x | http:g /b/c/g`;
  for (
    const [reference, expected] of [
      ["", "/b/c/d;p?q"],
      ...cases.split("|").map((pair) => pair.trim().split(" ")),
    ]
  ) {
    assert.equal(
      resolveUrl(reference, "http://a/b/c/d;p?q").href,
      expected.replace(/^\//, "http://a/"),
      reference,
    );
  }
});

Deno.test("resolveUrl() takes URLs as people write them, and encodes once", () => {
  for (
    const [reference, expected, options] of [
      ["//cdn.test/a", "https://cdn.test/a"],
      [" \n/a\tb \r\n", "https://site.test/ab"],
      ["//bücher.test/猫 1.png", "https://xn--bcher-kva.test/%E7%8C%AB%201.png"],
      ["/a%20b%2F?q=%26", "https://site.test/a%20b%2F?q=%26"],
      ["/s?a=%20", "https://site.test/s?a=%20&q=x+%26&n=1&n=2", {
        query: { q: "x &", n: [1, 2], none: undefined },
      }],
      ["/100% #1?/a:b", "https://site.test/100%25%20%231%3F/a%3Ab", { encodePath: true }],
      ["//evil.test/a", "https://site.test/evil.test/a", { encodePath: true }],
    ]
  ) assert.equal(resolveUrl(reference, "https://site.test/", options).href, expected);
});

Deno.test("passwords stay out of URL errors", () => {
  assert.throws(() => resolveUrl("http://ann:se/cr#et@[bad"), {
    code: "invalid_url",
    message: 'Cannot resolve "http://[bad": it is not a valid URL',
  });
  assert.equal(redactUrl("redis://:p@ss@host:1/0"), "redis://host:1/0");
});
