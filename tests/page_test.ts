// The service's web page, in a real browser.
import assert from "node:assert/strict";
import { convert } from "../mod.ts";
import { launchChromium } from "./harness/browser.ts";
import { makeImage, toPng } from "./harness/images.ts";
import { pipe, start, testWith } from "./harness/programs.ts";
import { serveRepository } from "./harness/repository.ts";
import { startService } from "./harness/service.ts";
import { tempTree } from "./harness/trees.ts";
import { sharp, view } from "./harness/viewer.ts";

const PNG = toPng(makeImage("photo", 300, 200));
const HOSTILE = "<img src=x onerror=alert(1)>.png";

/** Drops or pastes files, as the browser's own events would bring them. */
function hand(page, how: "drop" | "paste", files: Record<string, Uint8Array>) {
  return page.evaluate(([how, files]) => {
    const data = new DataTransfer();
    const init = { dataTransfer: data, clipboardData: data, bubbles: true, cancelable: true };
    for (const [name, bytes] of files) data.items.add(new File([Uint8Array.from(bytes)], name));
    document.body.dispatchEvent(
      how === "drop" ? new DragEvent(how, init) : new ClipboardEvent(how, init),
    );
  }, [how, Object.entries(files).map(([name, bytes]) => [name, [...bytes]])]);
}

async function download(page, name: string) {
  const [file] = await Promise.all([
    page.waitForEvent("download"),
    page.getByLabel(name).or(page.getByText(name)).press("Enter"),
  ]);
  return Deno.readFileSync(await file.path());
}

testWith(
  ["chromium", "unzip"],
  "the page converts dropped, pasted and picked files, when the command is run by URL",
  async () => {
    await using repository = serveRepository();
    const byUrl = (args, permissions) =>
      start(Deno.execPath(), [
        "run",
        "--no-config",
        `--reload=${repository.url}`,
        ...permissions,
        `${repository.url}/cli/main.ts`,
        ...args,
      ]);
    await using service = await startService([], {}, byUrl);
    await using browser = await launchChromium();
    const page = await browser.newPage();
    const trouble = [];
    page.on("pageerror", (error) => trouble.push(error)).on("dialog", () => trouble.push("dialog"));
    page.on(
      "console",
      (message) => /Content.Security/i.test(message.text()) && trouble.push(message.text()),
    );
    page.on(
      "request",
      (request) => request.url().includes(service.url) || trouble.push(request.url()),
    );
    assert.match(
      (await page.goto(service.url)).headers()["content-security-policy"],
      /^default-src 'none'; script-src 'self';/,
    );

    await hand(page, "drop", { "a.png": PNG, [HOSTILE]: PNG, "half.png": PNG.subarray(0, 999) });
    await hand(page, "paste", { "a.tiff": await sharp(PNG).tiff().toBuffer() });
    await page.locator("input[type=file]").setInputFiles({
      name: "picked.webp",
      mimeType: "image/webp",
      buffer: await sharp(PNG).webp().toBuffer(),
    });
    await page.getByText(/4 of 5 converted: .* smaller|4 of 5 converted: .* larger/).waitFor();
    assert.match(await page.locator("li", { hasText: "half.png" }).innerText(), /truncated/);
    assert.equal(await page.locator(".name").nth(1).innerText(), HOSTILE);

    await page.getByRole("slider", { name: "Quality" }).fill("40");
    await page.getByLabel("Longest side").fill("150");
    await page.keyboard.press("Tab");
    await page.locator("li", { hasText: "a.png" }).getByText(/150\s×\s100/).waitFor();
    const jpeg = await download(page, "Download a.jpg");
    assert.deepEqual([jpeg, (await view(jpeg)).width], [
      (await convert(PNG, { quality: 40, maxWidth: 150 })).data,
      150,
    ]);
    await page.getByText(/4 of 5 converted:/).waitFor();
    using tree = tempTree({ "all.zip": await download(page, "Download all") });
    await pipe("unzip", "all.zip -d all", undefined, tree.root);
    assert.deepEqual([tree.list("all"), tree.read("all/a.jpg")], [[
      HOSTILE.replace(".png", ".jpg"),
      "a (2).jpg",
      "a.jpg",
      "picked.jpg",
    ], jpeg]);

    await page.locator(".show", { hasText: "a.png" }).click();
    const divider = page.getByRole("slider", { name: /Divider/ });
    const stage = await page.locator("#stage").boundingBox();
    await divider.hover();
    await page.mouse.down();
    await page.mouse.move(stage.x + stage.width / 4, stage.y + 50);
    await page.mouse.up();
    await divider.press("ArrowRight");
    assert.equal(await divider.getAttribute("aria-valuenow"), "30");
    await page.getByRole("slider", { name: "Zoom" }).fill("4");
    assert.equal(Math.round((await page.locator("#after").boundingBox()).width / stage.width), 4);
    await page.locator(".show", { hasText: "a.tiff" }).click();
    await page.getByText("cannot show the original").waitFor();

    await page.setViewportSize({ width: 340, height: 700 });
    assert.equal(
      await page.evaluate(() => document.documentElement.scrollWidth),
      340,
    );
    assert.deepEqual(trouble, []);
  },
);

testWith(["chromium"], "the page asks for the token when the service has one", async () => {
  await using service = await startService(["--token", "t0ken"]);
  await using browser = await launchChromium();
  const page = await browser.newPage();
  await page.goto(service.url);
  await hand(page, "drop", { "a.png": PNG });
  await page.getByLabel("access token").fill("t0ken");
  await page.keyboard.press("Tab");
  await page.getByText("1 of 1 converted").waitFor();
  assert.equal((await view(await download(page, "Download a.jpg"))).width, 300);
});
