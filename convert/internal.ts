// What the command may use of this module, beside `mod.ts`. None of it is public.
export { attempt, folderOf, realPathOf, splitPath } from "./files/paths.ts";
export type { Download } from "./files/download_index.ts";
export { expandPattern, isPattern } from "./files/glob.ts";
export { isVideoName } from "./files/companions.ts";
export { CONFLICT, EXISTS, folderInTheWay } from "./files/namer.ts";
export type { OutputFolder } from "./files/output_folder.ts";
export { isDeviceName, pageName } from "./files/output_names.ts";
export { namesJpeg, type Planner } from "./files/planner.ts";
export { type Fate, type RunExtras, runFiles, type Selection } from "./files/run_files.ts";
export {
  hasImageExtension,
  hasRareExtension,
  kindLeftOut,
  NOT_FETCHED,
} from "../image_loader/internal.ts";
export { imageOptionsOf } from "./options.ts";
