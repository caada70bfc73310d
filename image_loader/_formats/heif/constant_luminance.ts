// Constant luminance, the one matrix that is not linear: its Y is the signal of the luminance, so green
// has to be found in light (ITU-T H.273, 8.3).
import { type CodePoints, sceneLightOf } from "../../_colour/code_points.ts";
import { weightsOf } from "./matrix.ts";

/** Of a signal in the table of lights. */
const STEPS = 2 ** 13;
const FULL = 0xffff;
/** Where a colour difference is 0. */
const MIDDLE = 128 / 255;

/** Makes RGB of rows of Y, Cb and Cr in 16 bits. It has 16 bits too if `isDeep`, and otherwise 8. */
export function constantLuminance(
  colour: CodePoints,
  isDeep: boolean,
): (strip: Uint8Array) => Uint8Array {
  const toLight = sceneLightOf(colour.transfer);
  const lights = new Float32Array(STEPS + 1).map((_, step) => toLight(step / STEPS));
  const lightOf = (signal: number): number => lights[Math.round(signal * STEPS)];

  function signalOf(light: number): number {
    let step = 0;
    for (let jump = STEPS / 2; jump >= 1; jump /= 2) if (lights[step + jump] <= light) step += jump;
    return step / STEPS;
  }

  /** From Y and a colour difference to red or blue. The two signs of a difference have their own ranges. */
  function restorer(weight: number): (luma: number, difference: number) => number {
    const [negative, positive] = [signalOf(1 - weight), 1 - signalOf(weight)];
    return (luma, difference) =>
      Math.min(Math.max(luma + 2 * difference * (difference < 0 ? negative : positive), 0), 1);
  }

  const [kr, kb] = weightsOf(colour)!;
  const [redOf, blueOf] = [kr, kb].map(restorer);
  const white = isDeep ? FULL : 0xff;
  return ({ buffer, byteOffset, length }) => {
    const signals = new Uint16Array(buffer, byteOffset, length / 2);
    const rgb = isDeep ? signals : new Uint8Array(signals.length);
    for (let at = 0; at < signals.length; at += 3) {
      const luma = signals[at] / FULL;
      const blue = blueOf(luma, signals[at + 1] / FULL - MIDDLE);
      const red = redOf(luma, signals[at + 2] / FULL - MIDDLE);
      const green = (lightOf(luma) - kr * lightOf(red) - kb * lightOf(blue)) / (1 - kr - kb);
      rgb[at] = white * red + 0.5;
      rgb[at + 1] = white * signalOf(green) + 0.5;
      rgb[at + 2] = white * blue + 0.5;
    }
    return new Uint8Array(rgb.buffer, rgb.byteOffset, rgb.byteLength);
  };
}
