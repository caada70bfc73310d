const { openAsBlob } = require("node:fs");
const { probeImage } = require("image-to-jpeg/image_loader");
const { makeAvatar } = require("./avatar.js");

test("an avatar is a square JPEG", async () => {
  const avatar = await makeAvatar(await openAsBlob("../sample/sunset.png"));
  expect(await probeImage(avatar)).toMatchObject({ format: "jpeg", width: 96, height: 96 });
});

test("a letter is no avatar", async () => {
  await expect(makeAvatar(new Blob(["Dear Ann,"]))).rejects.toMatchObject({ code: "not_an_image" });
});
