import assert from "node:assert/strict";
import { Readable } from "node:stream";
import { convert, convertFiles, encodeJpeg, loadImage, Pool } from "../mod.ts";
import { bytesOf, makeImage, toPng } from "../tests/harness/images.ts";
import { tempTree } from "../tests/harness/trees.ts";

const PNG = toPng(makeImage("photo", 40, 30));

Deno.test("an image may come in any usual form", async () => {
  const { data } = await convert(PNG);
  const forms = [
    () => PNG.slice().buffer,
    () => new DataView(bytesOf("pad", PNG).buffer, 3),
    () => new Blob([PNG]),
    () => new Response(PNG),
    () => new Blob([PNG.subarray(0, 9), PNG.subarray(9)]).stream(),
    () => Readable.from([PNG.subarray(0, 9), PNG.subarray(9)]),
  ];
  await using pool = new Pool({ jobs: 1 });
  for (const form of forms) {
    assert.deepEqual((await convert(form())).data, data);
    assert.deepEqual((await pool.run({ source: form() })).data, data);
    assert.equal((await loadImage(form())).width, 40);
  }
  const tga = bytesOf([0, 0, 3], new Uint8Array(9), [1, 0, 1, 0, 8, 0, 77]);
  assert.equal((await convert(new File([tga], "a.tga"))).format, "tga");
});

Deno.test("what is no file is refused with the cause", async () => {
  const huge = { headers: { "content-length": 3e9 } };
  const cases = [
    ["a.png", "not_an_image", /read the file first/],
    [undefined, "not_an_image", /give its bytes/],
    [new Response("gone", { status: 404 }), "not_an_image", /404/],
    [new Response("", huge), "too_large", /2 GiB/],
    [
      new ReadableStream({ pull: (controller) => controller.error(new Error("reset")) }),
      "damaged",
      /reset/,
    ],
  ];
  for (const [input, code, message] of cases) {
    await assert.rejects(convert(input), { name: "ConvertError", code, message });
  }
});

Deno.test("a misspelt option is named in the warnings", async () => {
  const options = { max_width: 9, qualty: 5 };
  const expected = [
    'the unknown option "max_width" was ignored; it is spelt maxWidth',
    'the unknown option "qualty" was ignored',
  ];
  assert.deepEqual((await convert(PNG, options)).warnings, expected);
  using tree = tempTree({ "a.png": PNG });
  const seen = [];
  await convertFiles(tree.root, undefined, {
    ...options,
    jobs: 1,
    onResult: ({ warnings }) => seen.push(...warnings),
  });
  assert.deepEqual(seen, expected);
});

Deno.test("encodeJpeg() takes an ImageData", () => {
  const image = makeImage("photo", 8, 8, 4);
  assert.deepEqual(
    encodeJpeg(new ImageData(new Uint8ClampedArray(image.data), 8)),
    encodeJpeg(image),
  );
});
