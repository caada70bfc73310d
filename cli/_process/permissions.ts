import { type Permission, program } from "../../_host/program.ts";
import { UsageError } from "../_flags/flags.ts";

const SHORT_FLAGS = { read: "-R", write: "-W", net: "-N", env: "-E" } as const;

/** Makes sure of a permission before any work starts. On a terminal, Deno asks the user for it. */
export function requirePermission(
  descriptor: Permission,
  purpose: string,
): void {
  if (program.isGranted(descriptor)) return;
  const flag = `--allow-${descriptor.name} (${SHORT_FLAGS[descriptor.name]})`;
  throw new UsageError(`No permission to ${purpose}: add ${flag} after "deno run"`);
}
