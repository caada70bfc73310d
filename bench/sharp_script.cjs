// What a user would write instead of using us: node sharp_script.cjs <in> <out> <quality> [width]
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const { argv } = require("node:process");
const sharp = require("sharp");

const [input, output, quality, width] = argv.slice(2);
const files = fs.readdirSync(input);
fs.mkdirSync(output, { recursive: true });
// One image on each core, or all cores on a lone image.
sharp.concurrency(files.length > 1 ? 1 : os.availableParallelism());
sharp.cache(false);

async function work() {
  while (files.length > 0) {
    const name = files.pop();
    let image = sharp(path.join(input, name)).autoOrient().flatten({ background: "white" })
      .keepExif();
    if (width) image = image.resize({ width: Number(width), withoutEnlargement: true });
    await image.jpeg({
      quality: Number(quality),
      // Faster, and the files are larger.
      optimiseCoding: false,
      chromaSubsampling: quality >= 90 ? "4:4:4" : "4:2:0",
    })
      .toFile(path.join(output, `${path.parse(name).name}.jpg`));
  }
}
for (let i = 0; i < os.availableParallelism(); i++) work();
