import assert from "node:assert/strict";
import { decodeJpeg, encodeJpeg } from "../../jpeg/mod.ts";
import { makeImage, toPng } from "../../tests/harness/images.ts";
import { cli } from "../../tests/harness/programs.ts";
import { startService } from "../../tests/harness/service.ts";
import { tempTree } from "../../tests/harness/trees.ts";
import { sharp, sharpOf, view } from "../../tests/harness/viewer.ts";
import { convert } from "../mod.ts";

const PHOTO = makeImage("photo", 320, 240);
const COARSE = encodeJpeg(PHOTO, { quality: 40, effort: "fast" });

Deno.test("lossless keeps how the picture looks, even when it strips", async () => {
  const source = await sharpOf(PHOTO).withMetadata({ orientation: 6 }).withExifMerge({
    IFD0: { Make: "Acme" },
  }).withIccProfile("p3").jpeg().toBuffer();
  for (const strip of [false, true]) {
    const { data, lossless, width } = await convert(source, { lossless: true, strip });
    assert.deepEqual([
      lossless,
      width,
      data.length <= source.length,
      (await sharp(data).metadata()).exif.includes("Acme"),
    ], [true, 240, true, !strip]);
    assert.deepEqual(await view(data), await view(source));
  }
});

Deno.test("lossless says why it cannot be done", async () => {
  await assert.rejects(convert(toPng(PHOTO), { lossless: true }), {
    code: "unsupported",
    message: /for JPEG sources, and this is PNG/,
  });
  await assert.rejects(convert(COARSE, { lossless: true, maxWidth: 100 }), {
    code: "unsupported",
    message: /shrunk/,
  });
  await assert.rejects(convert(COARSE, { lossless: true, maxBytes: 1000 }), {
    code: "does_not_fit",
  });
  await assert.rejects(convert(COARSE, { lossless: true, reencode: true }), {
    code: "invalid_option",
  });
});

Deno.test("a JPEG that would only grow is recoded instead, unless its pixels must change", async () => {
  for (const options of [{}, { maxWidth: 999 }, { strip: true }, { maxBytes: 1e6 }]) {
    const { data, lossless } = await convert(COARSE, options);
    assert.ok(
      lossless && data.length <= COARSE.length && !(await sharp(data).metadata()).isProgressive,
    );
    assert.deepEqual(decodeJpeg(data).data, decodeJpeg(COARSE).data);
  }
  assert.ok(
    (await sharp((await convert(COARSE, { progressive: true })).data).metadata()).isProgressive,
  );
  for (
    const [source, options] of [
      [COARSE, { reencode: true }],
      [COARSE, { maxWidth: 319 }],
      [COARSE, { subsampling: "444" }],
      [COARSE, { quality: 10 }],
    ]
  ) {
    assert.equal((await convert(source, options)).lossless, false, JSON.stringify(options));
  }
});

Deno.test("the command and the service offer effort, size limits and lossless recoding", async () => {
  using tree = tempTree({ "in/a.jpg": COARSE, "in/b.png": toPng(PHOTO) });
  const expected = (await convert(toPng(PHOTO), { effort: "best", maxBytes: 8000 })).data;
  assert.match(
    (await cli(["in", "out", "--effort", "best", "--max-bytes", "8k"], { cwd: tree.root })).stdout,
    /^2 converted.*\(1 recoded losslessly\)/,
  );
  assert.deepEqual(tree.read("out/b.jpg"), expected);
  assert.match(
    (await cli(["in/b.png", "tiny", "--max-bytes", 200], { cwd: tree.root })).stderr,
    /lowest quality.*--max-width/,
  );

  await using service = await startService();
  const post = (query: string, body: Uint8Array) =>
    service.client.post(`/convert?${query}`, { body });
  assert.deepEqual(await (await post("effort=best&max-bytes=8k", toPng(PHOTO))).bytes(), expected);
  assert.equal(
    (await post("lossless&progressive", COARSE)).headers.get("x-image-lossless"),
    "true",
  );
  assert.equal((await post("max-bytes=200", COARSE)).status, 422);
});
