/** PCX's signature is one byte, so the fields after it must make sense too. */
export function isPcx(bytes: Uint8Array): boolean {
  const [manufacturer, version, encoding, depth] = bytes;
  const planes = bytes[65];
  return manufacturer === 10 && version <= 5 && encoding <= 1 && [1, 2, 4, 8].includes(depth) &&
    planes >= 1 && planes <= 4;
}
