// In the debug build, how often each case of each tool was met: see `_generators/tools.ts`.
import { TOOL_CASES } from "./tables.generated";

export const REACHED: usize = memory.data(4 * TOOL_CASES, 4);

// @inline
export function reach(tool: i32, which: i32): void {
  if (ASC_NO_ASSERT) return;
  const counter = REACHED + 4 * (tool + which);
  store<u32>(counter, load<u32>(counter) + 1);
}
