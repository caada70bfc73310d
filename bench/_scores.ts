// Runs the measuring tools. Debian has butteraugli; `ssimulacra2` and `cjpegli` are jpegli's.
import assert from "node:assert/strict";
import { toPnm } from "../tests/harness/images.ts";
import { run } from "../tests/harness/programs.ts";
import { tempTree } from "../tests/harness/trees.ts";

/** Butteraugli's 3-norm, and SSIMULACRA2's score if that is on the PATH. */
export async function measure(original, copy, metrics: string[]) {
  using tree = tempTree({ "a.ppm": toPnm(original), "b.ppm": toPnm(copy) });
  const outputOf = async (program: string) => {
    const { code, stdout, stderr } = await run(program, ["a.ppm", "b.ppm"], { cwd: tree.root });
    assert.equal(code, 0, stderr);
    return stdout;
  };
  return [
    Number(/3-norm: ([\d.]+)/.exec(await outputOf("butteraugli_main"))?.[1]),
    metrics.includes("ssimulacra2") ? parseFloat(await outputOf("ssimulacra2")) : NaN,
  ];
}
