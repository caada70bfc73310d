// The kernels of lossless WebP, in the order in which a picture passes through them.
export { bytesLeft, readBits, startBits } from "./bits";
export { MOST_CODE_BYTES, readPrefixCode } from "./prefix_codes";
export { CodedImage, decodePixels, IMAGE, NEIGHBOURS, PrefixGroup, startImage } from "./pixels";
export { undoPrediction } from "./predict";
export { addGreen, lookUpColours, PALETTE, toRgba, undoColourTransform } from "./transforms";
export { takeGreen, unfilterAlpha } from "./alpha";
