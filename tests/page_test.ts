// The web page, in real browsers.
import { gunzipSync } from "node:zlib";
import { within } from "../_core/timers.ts";
import { convert } from "../mod.ts";
import { launchChromium } from "./harness/browser.ts";
import { makeImage, toPng } from "./harness/images.ts";
import { serveFolder } from "./harness/package.ts";
import { pipe, ROOT, start, testWith, until } from "./harness/programs.ts";
import { serveRepository } from "./harness/repository.ts";
import { startService } from "./harness/service.ts";
import { tempTree } from "./harness/trees.ts";
import { sharp, view } from "./harness/viewer.ts";
import assert from "node:assert/strict";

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
      buffer: await sharp(PNG).webp({ lossless: true }).toBuffer(),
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
    await page.getByRole("button", { name: "Zoom to 100%" }).click();
    assert.equal(await page.locator("#zoom-value").innerText(), "100%");
    const { width, height } = await page.locator("#after").boundingBox();
    assert.equal(Math.round(Math.min(width, 1.5 * height)), 150);
    await page.locator(".show", { hasText: "a.tiff" }).click();
    await page.getByRole("heading", { name: "a.tiff" }).waitFor();
    const widthsOf = (selector: string) =>
      page.locator(selector).evaluateAll((images) =>
        images.map((image) => image.naturalWidth).join()
      );
    await until(async () => await widthsOf("#before") === "300");
    assert.equal(await widthsOf("li.done img"), "96,96,96,96");

    await page.setViewportSize({ width: 340, height: 700 });
    assert.equal(
      await page.evaluate(() => document.documentElement.scrollWidth),
      340,
    );
    assert.deepEqual(trouble, []);
  },
);

testWith(
  ["chromium"],
  "on a phone, the page shows the slider with the picture, and zooms by touch",
  async () => {
    await using service = await startService([]);
    await using browser = await launchChromium();
    const page = await browser.newPage({ viewport: { width: 360, height: 600 }, hasTouch: true });
    await page.goto(service.url);
    const frames = await sharp([PNG, toPng(makeImage("flat", 300, 200))], {
      join: { animated: true },
    }).gif().toBuffer();
    await hand(page, "drop", { "a.gif": frames });
    await page.getByText("Only the first frame; choose “Every page or frame” for all.").waitFor();
    for (const id of ["#stage", "#quality"]) {
      const { y, height } = await page.locator(id).boundingBox();
      assert.ok(y >= 0 && y + height <= 600, `${id} is at ${y}`);
    }

    const stage = await page.locator("#stage").boundingBox();
    const [x, y] = [stage.x + stage.width / 4, stage.y + stage.height / 2];
    const session = await page.context().newCDPSession(page);
    async function touch(from: number[], to: number[]) {
      for (const [type, places] of [["touchStart", from], ["touchMove", to], ["touchEnd", []]]) {
        const touchPoints = places.map((offset, id) => ({ x: x + offset, y, id }));
        await session.send("Input.dispatchTouchEvent", { type, touchPoints });
      }
    }
    /** How large the picture is, and which part of it is at the fingers. */
    async function shows(scale: number, share: number) {
      await until(async () => {
        const box = await page.locator("#after").boundingBox();
        return Math.abs(box.width / stage.width - scale) < 0.05 &&
          Math.abs((x - box.x) / box.width - share) < 0.02;
      }, () => `${scale} times the size, with ${share} at the fingers`);
    }
    await touch([-20, 20], [-60, 60]);
    await shows(3, 0.25);
    await touch([0], [-0.15 * stage.width]);
    await shows(3, 0.3);
    await page.mouse.move(x, y);
    await page.mouse.wheel(0, -300);
    await shows(6, 0.3);
  },
);

testWith(
  ["chromium"],
  "the page shows a file's progress, and removing the file stops its work",
  async () => {
    await using service = await startService([]);
    await using browser = await launchChromium();
    const page = await browser.newPage();
    await page.goto(service.url);
    await until(() => page.workers().length > 0);
    const create = { width: 9000, height: 9000, channels: 3, background: "teal" };
    const buffer = await sharp({ create }).png().toBuffer();
    await page.evaluate(() =>
      new MutationObserver(() => {
        const { value = 0 } = document.querySelector("li progress") ?? {};
        if (value > 0 && value < 1) document.querySelector("li .remove").click();
      }).observe(document.body, { subtree: true, attributeFilter: ["value"] })
    );
    const ended = new Promise((resolve) => {
      for (const worker of page.workers()) worker.on("close", resolve);
      page.on("worker", (worker) => worker.on("close", resolve));
    });
    await page.locator("input[type=file]").setInputFiles({
      name: "a.png",
      mimeType: "image/png",
      buffer,
    });
    assert.ok(await within(60, ended));
    assert.equal(await page.locator("li").count(), 0);
  },
);

testWith(
  ["curl"],
  "the page's files are sent compressed, and only if they have changed",
  async () => {
    await using service = await startService([]);
    const url = `${service.url}/worker.js`;
    const sent = await pipe("curl", ["-sH", "accept-encoding: gzip", url]);
    const plain = await fetch(url);
    assert.deepEqual(new Uint8Array(gunzipSync(sent)), await plain.bytes());
    const headers = { "if-none-match": plain.headers.get("etag") };
    assert.equal((await fetch(url, { headers })).status, 304);
  },
);

async function writeSite() {
  const tree = tempTree({ "in.png": PNG });
  await pipe(Deno.execPath(), ["task", "site", tree.path("site/below")], undefined, ROOT);
  await pipe("heif-enc", "in.png -o in.heic", undefined, tree.root);
  return tree;
}

testWith(
  ["chromium", "unzip", "heif-enc"],
  "the static site takes a folder of 100 photos with its server stopped",
  async () => {
    using tree = await writeSite();
    const heic = tree.read("in.heic");
    for (let i = 0; i < 120; i++) {
      tree.write(
        `photos/${i < 110 ? "" : "deeper/"}${i}.${i % 6 ? "heic" : "aae"}`,
        i % 6 ? heic : "edits",
      );
    }
    const server = serveFolder(tree.path("site"));
    await using browser = await launchChromium();
    const page = await browser.newPage();
    await page.goto(`${server.url}/below/`);
    await page.waitForFunction(() => navigator.serviceWorker.controller);
    await server[Symbol.asyncDispose]();
    await page.reload();

    // Only the browser itself can drop a folder.
    const session = await page.context().newCDPSession(page);
    const data = { items: [], files: [tree.path("photos")], dragOperationsMask: 1 };
    for (const type of ["dragEnter", "dragOver", "drop"]) {
      await session.send(
        "Input.dispatchDragEvent",
        { type, x: 99, y: 99, data },
      );
    }
    await page.getByText(/100 of 100 converted:.*not images: 20/).waitFor({ timeout: 120_000 });
    tree.write("all.zip", await download(page, "Download all"));
    await pipe("unzip", "-q all.zip -d all", undefined, tree.root);
    assert.deepEqual([tree.list("all").length, tree.read("all/119.jpg")], [
      100,
      (await convert(heic)).data,
    ]);

    const focused = () =>
      page.evaluate(() => document.activeElement.id || document.activeElement.innerText);
    await page.keyboard.press("Tab");
    await page.keyboard.press("ArrowDown");
    assert.match(await focused(), /^2.heic/);
    for (let i = 0; i < 3; i++) await page.keyboard.press("Tab");
    assert.equal(await focused(), "stage");
    await page.getByText("Clear list").click();
    assert.equal(await page.locator("li").count(), 0);
  },
);

testWith(["firefox-esr", "heif-enc"], "Firefox runs the page", async () => {
  using tree = await writeSite();
  const samples = {
    "a.png": PNG,
    "b.heic": tree.read("in.heic"),
    "c.webp": await sharp(PNG).webp({ lossless: true }).toBuffer(),
  };
  const visitor = `<script type="module">
    const data = new DataTransfer();
    for (const name of ${
    JSON.stringify(Object.keys(samples))
  }) data.items.add(new File([await (await fetch("/" + name)).blob()], name));
    picker.files = data.files;
    picker.dispatchEvent(new Event("change"));
    while (document.querySelectorAll("li.done, li.failed").length < 3) await new Promise((resolve) => setTimeout(resolve, 50));
    for (const { href } of document.querySelectorAll("li a")) await fetch("/result", { method: "POST", body: await (await fetch(href)).blob() });
  </script>`;
  tree.write(
    "site/below/index.html",
    new TextDecoder().decode(tree.read("site/below/index.html")) + visitor,
  );
  const results = [];
  await using server = serveFolder(tree.path("site"), {
    ...Object.fromEntries(Object.entries(samples).map(([name, bytes]) => [`/${name}`, bytes])),
    "/result": async (request) => new Response(String(results.push(await request.bytes()))),
  });
  // All that is not for loopback goes to the test's own server, and ends there.
  const proxy = {
    type: 1,
    http: "127.0.0.1",
    http_port: server.port,
    ssl: "127.0.0.1",
    ssl_port: server.port,
  };
  const settings = Object.entries(proxy).map(([name, value]) =>
    `user_pref("network.proxy.${name}", ${JSON.stringify(value)});`
  );
  tree.write(
    "profile/user.js",
    [...settings, 'user_pref("network.dns.disabled", true);'].join("\n"),
  );
  const args = [
    "--headless",
    "--no-remote",
    "--profile",
    tree.path("profile"),
    `${server.url}/below/`,
  ];
  await using firefox = start("firefox-esr", args, { env: { HOME: tree.root } });
  await until(() => results.length === 3, () => firefox.output);
  await firefox.kill("SIGTERM");
  for (const [i, file] of Object.values(samples).entries()) {
    assert.deepEqual(results[i], (await convert(file)).data);
  }
});
