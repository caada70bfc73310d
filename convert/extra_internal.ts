// What only some flags of the command use. It is apart from `internal.ts`, so that a plain run does not load it.
export { byTemplate } from "./files/by_template.ts";
export { matcherFor } from "./files/glob.ts";
export { NameTemplate } from "./files/name_template.ts";
export { familyOf } from "./files/output_names.ts";
export { isWithin, join } from "./files/paths.ts";
export { type Probed, probeFiles } from "./files/probe_files.ts";
export { runAndRemove } from "./files/remove_sources.ts";
export { handOver } from "./pool/hand_over.ts";
export { threadsOf } from "./pool/pool.ts";
export { addTo, emptySummary } from "./run_tasks.ts";
