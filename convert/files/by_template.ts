// Gives each source the name and the folder that a template asks for. The usual rules then settle clashes.
import { files } from "../../_host/mod.ts";
import type { JobResult } from "../job.ts";
import type { NameTemplate } from "./name_template.ts";
import { stemOf } from "./output_names.ts";
import { attempt, folderOf, isWithin, join, realPathOf, splitPath } from "./paths.ts";
import type { Arrange, Group } from "./planner.ts";
import { probeFile } from "./probe_files.ts";
import type { Found } from "./walk.ts";

const IS_OUTPUT: JobResult = { status: "skipped", reason: "is_output" };
const MINUTE = 60_000;

/** When a picture was taken, by the camera's clock; or else when its file was changed, by ours. */
async function timeOf(path: string): Promise<string> {
  const { takenAt } = await probeFile(path).catch(() => ({ takenAt: undefined }));
  if (takenAt) return takenAt;
  const time = attempt(() => files.stat(path).mtime) ?? new Date();
  return new Date(time.getTime() - time.getTimezoneOffset() * MINUTE).toISOString();
}

/** Whether a file lies where outputs go, and is named as one. Nothing else is known of an earlier run. */
function isOutput({ path }: Found, realRoot: string, template: NameTemplate): boolean {
  if (!template.fits(path) && !template.hasFolders) return false;
  const real = join(realPathOf(folderOf(path)), splitPath(path).name);
  return isWithin(real, realRoot) && template.fits(real.slice(realRoot.length));
}

async function place(
  image: Found,
  { root, outputFolder }: Group,
  template: NameTemplate,
): Promise<{ folder: string; renamed: Found }> {
  const own = stemOf(image.name);
  const { folders, stem } = template.fill(own, template.hasDate ? await timeOf(image.path) : "");
  // Folders of dates take the place of the sources' own.
  const start = template.hasFolders ? root : outputFolder;
  const folder = folders.reduce((parent, name) => parent ? join(parent, name) : name, start);
  const extension = template.hasName && image.name.slice(own.length) || ".jpg";
  const naming = template.hasName ? "by template" : "by date";
  return { folder, renamed: { ...image, name: stem + extension, inPlace: false, naming } };
}

/** The arrangement of a template. It sees all sources before it gives any, as any two may meet. */
export function byTemplate(template: NameTemplate): Arrange {
  return async function* (groups): AsyncGenerator<Group> {
    const byFolder = new Map<string, Group>();
    for (const group of groups) {
      const realRoot = realPathOf(group.root || ".");
      const ended = [...group.ended];
      for (const image of group.images) {
        if (isOutput(image, realRoot, template)) {
          ended.push({
            source: image.path,
            output: image.path,
            result: IS_OUTPUT,
            showsSource: true,
          });
          continue;
        }
        const { folder, renamed } = await place(image, group, template);
        const real = realPathOf(folder || ".");
        if (!byFolder.has(real)) {
          byFolder.set(real, { ...group, outputFolder: folder, images: [], ended: [] });
        }
        byFolder.get(real)!.images.push(renamed);
      }
      yield { ...group, images: [], ended };
    }
    yield* byFolder.values();
  };
}
