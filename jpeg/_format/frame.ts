// How a JPEG divides a picture (T.81 A.1, A.2).
// Each component (Y, Cb, Cr) is cut into blocks of 8x8 samples.
// The blocks of all components that cover one patch of the picture form a minimum coded unit (MCU).
// In our memory, blocks lie in the order of a sequential file: MCU by MCU, component by component.

/** A block is 64 samples or coefficients of 16 bits. */
export const BLOCK_BYTES = 128;

/** One channel of a JPEG. */
export interface Component {
  /** Its name in scan headers: C. */
  id: number;
  /** Its blocks across one MCU: the sampling factor H. */
  across: number;
  /** Its blocks down one MCU: the sampling factor V. */
  down: number;
  /** The quantisation step of each coefficient, in zig-zag order. */
  steps: number[];
}

/** The order in which a scan visits blocks: unit by unit, row by row. */
export interface ScanGrid {
  columns: number;
  rows: number;
  /** How many units of a row lie side by side in one MCU. */
  across: number;
  /** The blocks of a unit. */
  blocks: { offset: number; component: number }[];
  /** Where in the frame's blocks a row of units starts. */
  rowOffset(y: number): number;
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
  /** The size of all blocks. */
  readonly bytes: number;
  readonly width: number;
  readonly height: number;
  readonly components: Component[];

  constructor(width: number, height: number, components: Component[]) {
    this.width = width;
    this.height = height;
    this.components = components;
    this.mcuWidth = 8 * Math.max(...components.map(({ across }) => across));
    this.mcuHeight = 8 * Math.max(...components.map(({ down }) => down));
    this.mcusAcross = Math.ceil(width / this.mcuWidth);
    this.mcusDown = Math.ceil(height / this.mcuHeight);
    this.owners = components.flatMap(({ across, down }, i) => new Array(across * down).fill(i));
    this.mcuBytes = this.owners.length * BLOCK_BYTES;
    this.rowBytes = this.mcusAcross * this.mcuBytes;
    this.bytes = this.mcusDown * this.rowBytes;
  }

  /** Where in an MCU the first block of a component lies. */
  offsetOf(component: number): number {
    return this.owners.indexOf(component) * BLOCK_BYTES;
  }

  /** A scan of several components goes by MCUs. One of a single component goes by its blocks. */
  gridOf(components: number[]): ScanGrid {
    if (components.length > 1) {
      const blocks = components.flatMap((component) =>
        this.owners.flatMap((owner, i) =>
          owner === component ? { offset: i * BLOCK_BYTES, component } : []
        )
      );
      const rowOffset = (y: number): number => y * this.rowBytes;
      return { columns: this.mcusAcross, rows: this.mcusDown, across: 1, blocks, rowOffset };
    }
    const [component] = components;
    const { across, down } = this.components[component];
    return {
      // Blocks that only fill out an MCU are left out.
      columns: Math.ceil(this.width * across / this.mcuWidth),
      rows: Math.ceil(this.height * down / this.mcuHeight),
      across,
      blocks: [{ offset: this.offsetOf(component), component }],
      rowOffset: (y) => Math.floor(y / down) * this.rowBytes + y % down * across * BLOCK_BYTES,
    };
  }
}
