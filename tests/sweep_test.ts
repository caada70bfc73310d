import assert from "node:assert/strict";
import { appearanceOf, differenceOf } from "../tools/sweep/appearance.ts";
import { makeImage, toPng } from "./harness/images.ts";
import { ROOT, run, testWith } from "./harness/programs.ts";
import { tempTree } from "./harness/trees.ts";
import { sharp } from "./harness/viewer.ts";

const PHOTO = toPng(makeImage("photo", 120, 120));

Deno.test("the sweep passes over compression, and sees each kind of wrong picture", async () => {
  const right = await appearanceOf(PHOTO);
  const differs = async (image) =>
    differenceOf(await appearanceOf(await image.toBuffer()), right) !== undefined;
  assert.equal(await differs(sharp(PHOTO).jpeg({ quality: 80 })), false);
  assert.equal(await differs(sharp(PHOTO).withIccProfile("p3")), false);
  for (
    const wrong of [
      sharp(PHOTO).linear(219 / 255, 16),
      sharp(PHOTO).flop(),
      sharp(PHOTO).withMetadata({ orientation: 6 }),
      sharp(PHOTO).greyscale(),
      sharp(PHOTO).ensureAlpha(0.8),
      sharp(PHOTO).resize(60),
    ]
  ) assert.ok(await differs(wrong));
});

testWith(
  ["git", "tar"],
  "the sweep counts a folder's files, and shows those that differ",
  async () => {
    const stretched = await sharp(PHOTO).tiff({ xres: 8, yres: 4 }).toBuffer();
    using tree = tempTree({
      "in/a.png": PHOTO,
      "in/b/cut.png": PHOTO.subarray(0, 20),
      "in/fax.tif": stretched,
    });
    const args = [
      "task",
      "sweep",
      tree.path("in"),
      "--release",
      "HEAD",
      "--output",
      tree.path("out"),
    ];
    const { code, stdout } = await run(Deno.execPath(), args, { cwd: ROOT });
    assert.equal(code, 0, stdout);
    assert.deepEqual(stdout.match(/(?<=^ +1 .*\()\w+/gm), ["same", "warned", "unreadable"]);
    assert.ok((await sharp(tree.path("out/sheet-1.png")).metadata()).width > 300);
  },
);
