// Installs the libraries that go into the package, each with the hash that `.ci/deno.lock` has for it.
import { ROOT } from "../bundle.ts";

/** By name and version. A key may go on with an underscore and the versions of peers. */
type Locked = Record<string, { integrity: string }>;

/** The name and the version in an `npm:` specifier. */
export const PINNED = /npm:((?:@[^/"]+\/)?[^@"]+)@([\d.]+)/g;

function lockedPackages(): { name: string; version: string; integrity: string }[] {
  const locked: Locked = JSON.parse(Deno.readTextFileSync(`${ROOT}.ci/deno.lock`)).npm;
  return Object.entries(locked).map(([key, { integrity }]) => {
    const [, name, version] = /^(.+?)@([^_]+)/.exec(key)!;
    return { name, version, integrity };
  });
}

/** Installs the packages that some source names into an empty folder. */
export async function install(folder: string, source: string): Promise<void> {
  const locked = lockedPackages();
  const dependencies = Object.fromEntries([...source.matchAll(PINNED)].map(([, ...pair]) => pair));
  const overrides = Object.fromEntries(
    locked.filter(({ name }) => locked.filter((other) => other.name === name).length === 1)
      .map(({ name, version }) => [name, version]),
  );
  Deno.writeTextFileSync(`${folder}/package.json`, JSON.stringify({ dependencies, overrides }));
  // An npm that is installing us passes on settings, such as --global, that are not meant for this.
  const flags =
    "--global=false --dry-run=false --package-lock=true --ignore-scripts --omit=optional " +
    "--no-audit --no-fund --prefer-offline --loglevel=error";
  const npm = Deno.build.os === "windows" ? "npm.cmd" : "npm";
  const args = ["install", ...flags.split(" "), "--prefix", folder];
  const { success } = await new Deno.Command(npm, { args, cwd: folder, stdout: "null" }).spawn()
    .status;
  if (!success) throw new Error("Cannot install the libraries");

  // npm has checked each download against the hash that it notes here.
  const { packages } = JSON.parse(
    Deno.readTextFileSync(`${folder}/node_modules/.package-lock.json`),
  );
  for (const [path, { integrity }] of Object.entries(packages as Locked)) {
    if (locked.some((known) => known.integrity === integrity)) continue;
    throw new Error(`Cannot trust ${path}: its hash is not in .ci/deno.lock; see "deno task lock"`);
  }
}
