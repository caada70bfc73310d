// What every example project must convert, and the bytes that it must give.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { convert } from "../../mod.ts";
import { makeImage, toPng } from "./images.ts";
import { pipe } from "./programs.ts";
import { tempTree } from "./trees.ts";
import { sharp } from "./viewer.ts";

/** A HEIC in Display P3, plain and with `strip`; an AVIF; and a CMYK JPEG with its profile. */
export async function makeCases() {
  const png = toPng(makeImage("photo", 200, 150));
  using tree = tempTree({ "a.png": await sharp(png).withIccProfile("p3").png().toBuffer() });
  await pipe("heif-enc", "a.png -o a.heic", undefined, tree.root);
  const cases = [
    { name: "plain.heic", file: tree.read("a.heic"), strip: false },
    { name: "stripped.heic", file: tree.read("a.heic"), strip: true },
    { name: "b.avif", file: await sharp(png).avif().toBuffer(), strip: false },
    {
      name: "c.jpeg",
      file: await sharp(png).withIccProfile("cmyk").jpeg().toBuffer(),
      strip: false,
    },
  ];
  return await Promise.all(cases.map(async (one) => (
    { ...one, jpeg: (await convert(one.file, { strip: one.strip })).data }
  )));
}

/** A drawing, which needs a library that is not for photos. */
export const SVG = new TextEncoder().encode(
  '<svg xmlns="http://www.w3.org/2000/svg" width="99" height="50"><circle r="40" fill="red"/></svg>',
);

/** Picks a file in an example's form. Gives the JPEG's bytes, or the error's text. */
export async function pickInPage(page, { name, file, strip = false }) {
  await page.getByLabel("Remove metadata").setChecked(strip);
  const link = page.getByRole("link", { name: name.replace(/\w+$/, "jpg") });
  const failure = page.locator("output", { hasText: /./ });
  await page.locator("input[type=file]").setInputFiles({
    name,
    mimeType: "image/x",
    buffer: Buffer.from(file),
  });
  await link.or(failure).waitFor();
  if (await failure.count() > 0) return await failure.innerText();
  const [download] = await Promise.all([page.waitForEvent("download"), link.click()]);
  return Deno.readFileSync(await download.path());
}

/** Takes each case through an example's form, which must use a worker and break no policy. */
export async function assertPageConverts(browser, url: string, cases) {
  await using page = await browser.newPage();
  const trouble = [];
  page.on("pageerror", (error) => trouble.push(error.message));
  page.on(
    "console",
    (message) => /Content.Security/i.test(message.text()) && trouble.push(message.text()),
  );
  page.on("response", (response) => {
    if (response.status() === 404 && !response.url().includes("favicon")) {
      trouble.push(response.url());
    }
  });
  await page.goto(url, { waitUntil: "networkidle" });
  for (const one of cases) assert.deepEqual(await pickInPage(page, one), one.jpeg, one.name);
  assert.deepEqual([trouble, page.workers().length], [[], 1]);
}

/** Posts each case to an example's server. */
export async function assertServerConverts(url: string, cases) {
  for (const { name, file, strip, jpeg } of cases) {
    const response = await fetch(url + (strip ? "?strip" : ""), { method: "POST", body: file });
    const bytes = await response.bytes();
    assert.equal(response.status, 200, new TextDecoder().decode(bytes));
    assert.deepEqual(bytes, jpeg, name);
  }
}
