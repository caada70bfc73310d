import assert from "node:assert/strict";
import { nameOutputs } from "./output_names.ts";

Deno.test("nameOutputs() follows the manual's table", () => {
  assert.deepEqual(nameOutputs(["a.png", "b", "c.2024.01", ".png"], [], false), [
    "a.jpg",
    "b.jpg",
    "c.2024.01.jpg",
    ".png.jpg",
  ]);
  assert.deepEqual(nameOutputs(["a.png", "A.bmp", "a.jpeg"], [], false), [
    "a.png.jpg",
    "A.bmp.jpg",
    "a.jpg",
  ]);
  assert.deepEqual(nameOutputs(["a.jpg", "a.jpeg"], [], false), ["a.jpg.jpg", "a.jpeg.jpg"]);
  assert.deepEqual(nameOutputs(["a.png", "a.jpg"], [], true), ["a.png.new.jpg", "a.jpg.new.jpg"]);
});

Deno.test("nameOutputs() never clashes, and stays within 255 bytes", () => {
  const long = "写".repeat(83);
  const sources = [
    "a.png",
    "A.PNG",
    "a.png.jpg",
    "a.gif",
    "a.gif.bmp",
    "é.png",
    "e\u0301.png",
    "d.png",
    `${long}aa.png`,
    `${long}aa.bmp`,
    "x".repeat(255),
  ];
  for (const inPlace of [false, true]) {
    const names = nameOutputs(sources, ["D.jpg"], inPlace);
    assert.equal(
      new Set([...names, "D.jpg"].map((name) => name.normalize().toLowerCase())).size,
      sources.length + 1,
    );
    assert.ok(
      names.every((name) => name.isWellFormed() && new TextEncoder().encode(name).length <= 255),
    );
  }
});
