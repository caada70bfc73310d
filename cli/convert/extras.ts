// What --name and --delete-sources add to a run.
import { byTemplate, NameTemplate, runAndRemove } from "../../convert/extra_internal.ts";
import type { RunExtras } from "../../convert/internal.ts";
import type { ConvertFlags } from "./flags.ts";

/** The extras for a run's flags. Throws if the template is not valid. */
export function extrasFor({ name, deleteSources }: ConvertFlags): RunExtras {
  return {
    arrange: name === undefined ? undefined : byTemplate(new NameTemplate(name)),
    carryOut: deleteSources ? runAndRemove : undefined,
  };
}
