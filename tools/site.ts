// Writes the web page as a folder that any static host can serve: deno task site [folder]
import { dirname, join } from "node:path";
import { SITE_FILES } from "../web/mod.ts";

const [folder = "site"] = Deno.args;
for (const [name, { read }] of SITE_FILES) {
  const path = join(folder, name);
  Deno.mkdirSync(dirname(path), { recursive: true });
  Deno.writeFileSync(path, await read());
}
console.log(`Wrote ${SITE_FILES.size} files to ${folder}`);
