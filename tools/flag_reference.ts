// Writes docs/flags.md from the tables of options, which `--help` is made from too.
import { defaultOf, GENERAL_FLAGS, kebabCase, placeholderOf } from "../cli/_flags/flags.ts";
import { convertCommand } from "../cli/convert/command.ts";
import { command as serveCommand } from "../cli/serve/command.ts";
import { command as workerCommand } from "../cli/worker/command.ts";
import type { OptionSpec, OptionSpecs } from "../convert/mod.ts";

const INTRODUCTION = `# All flags

\`--help\` prints the same lists. [The command](cli.md) explains how the flags work together.

- Write a value after a space or an equals sign: \`--quality 80\`, \`--quality=80\` or \`-q80\`.
- To turn a switch off, write \`--progressive=false\`.
- A size is a number of bytes, such as \`50000\`, \`200k\` or \`2M\`. \`k\` is 1000, and \`KiB\` is 1024.
- \`--\` ends the flags. Use it before a file name that starts with a dash.`;

function rowOf([name, spec]: [string, OptionSpec]): string {
  const short = spec.short ? `-${spec.short}, ` : "";
  const flag = `${short}--${kebabCase(name)} ${placeholderOf(spec)}`.trim();
  const cells = [`\`${flag}\``, spec.help.replaceAll(/--[\w-]+/g, "`$&`"), defaultOf(spec) ?? ""];
  return `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |`;
}

/** A command's tables. Flags that an earlier section has listed are only referred to. */
function sectionOf(
  title: string,
  groups: Record<string, OptionSpecs>,
  listed: Map<OptionSpecs, string>,
): string {
  const tables = Object.entries(groups).map(([heading, specs]) => {
    const earlier = listed.get(specs);
    if (earlier) return `### ${heading}\n\nThe same flags as under "${earlier}" above.`;
    listed.set(specs, heading);
    const rows = Object.entries(specs).map(rowOf);
    return [`### ${heading}\n`, "| Flag | What it does | Default |", "| --- | --- | --- |", ...rows]
      .join("\n");
  });
  return [`## ${title}`, ...tables].join("\n\n");
}

/** The page, in Markdown. */
export function flagReference(): string {
  const listed = new Map<OptionSpecs, string>();
  return [
    INTRODUCTION,
    sectionOf("image-to-jpeg", { ...convertCommand.flags, General: GENERAL_FLAGS }, listed),
    sectionOf("image-to-jpeg serve", serveCommand.flags, listed),
    sectionOf("image-to-jpeg worker", workerCommand.flags, listed),
  ].join("\n\n");
}
