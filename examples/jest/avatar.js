// CommonJS, as Jest runs it by default.
const { toJpeg } = require("image-to-jpeg");

/** A small square JPEG, with no metadata. */
exports.makeAvatar = (file) => toJpeg(file, { fill: "96x96", strip: true });
