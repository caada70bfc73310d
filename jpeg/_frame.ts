// How a JPEG divides a picture. Each component (Y, Cb, Cr) is cut into blocks of 8x8 samples.
// The blocks of all components that cover one patch of the picture form a minimum coded unit (MCU).
// In our memory, blocks lie in the order of a sequential file: MCU by MCU, component by component.

/** A block is 64 samples or coefficients of 16 bits. */
export const BLOCK_BYTES = 128;

/** One channel of a JPEG. */
export interface Component {
  /** Its name in scan headers. */
  id: number;
  /** Its blocks across one MCU. */
  across: number;
  /** Its blocks down one MCU. */
  down: number;
  /** The quantisation step of each coefficient, in zig-zag order. */
  steps: number[];
}

/** A picture's size and components, and the geometry that follows from them. */
export class Frame {
  readonly mcuWidth: number;
  readonly mcuHeight: number;
  readonly mcusAcross: number;
  readonly mcusDown: number;
  /** For each block of an MCU, the index of its component. */
  readonly owners: number[];
  readonly mcuBytes: number;
  /** The size of the blocks of one row of MCUs. */
  readonly rowBytes: number;

  constructor(readonly width: number, readonly height: number, readonly components: Component[]) {
    this.mcuWidth = 8 * Math.max(...components.map(({ across }) => across));
    this.mcuHeight = 8 * Math.max(...components.map(({ down }) => down));
    this.mcusAcross = Math.ceil(width / this.mcuWidth);
    this.mcusDown = Math.ceil(height / this.mcuHeight);
    this.owners = components.flatMap(({ across, down }, i) => new Array(across * down).fill(i));
    this.mcuBytes = this.owners.length * BLOCK_BYTES;
    this.rowBytes = this.mcusAcross * this.mcuBytes;
  }

  /** Where in an MCU the first block of a component lies. */
  offsetOf(component: number): number {
    return this.owners.indexOf(component) * BLOCK_BYTES;
  }
}
