/** Colour-mapped, true colour and grey; each plain and run-length coded. */
const IMAGE_TYPES = [1, 2, 3, 9, 10, 11];

/** TGA has no signature, so it goes by its name, and by two fields that must make sense. */
export function isTga(bytes: Uint8Array, name: string): boolean {
  const [_idLength, colourMapType, imageType] = bytes;
  return /\.tga$/i.test(name) && colourMapType <= 1 && IMAGE_TYPES.includes(imageType);
}
