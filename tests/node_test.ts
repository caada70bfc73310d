// The tests of the command, and of all that uses sockets, once more: on Node, as npm installed it.
import assert from "node:assert/strict";
import { testOnNode } from "./harness/on_node.ts";
import { installPackage } from "./harness/package.ts";
import { ROOT, run, testWith } from "./harness/programs.ts";

/** These run inside Node. */
const OF_THE_LIBRARY = [
  "convert/calls_test.ts",
  "http/client/client_test.ts",
  "http/client/peers_test.ts",
  "http/conformance_test.ts",
  "http/server/listen_test.ts",
  "http/server/router_test.ts",
  "http/server/static_files_test.ts",
  "crawler/_fetch/robots_test.ts",
  "crawler/fetch_images_test.ts",
];
/** These stay in Deno, and start the installed command. */
const OF_THE_COMMAND = [
  "tests/cli_test.ts",
  "tests/delete_sources_test.ts",
  "tests/existing_outputs_test.ts",
  "tests/photo_jobs_test.ts",
  "tests/watch_test.ts",
  "tests/page_test.ts",
  "tests/queue_test.ts",
  "tests/saved_pages_test.ts",
  "tests/serve_test.ts",
  "tests/serve_operation_test.ts",
  "tests/status_test.ts",
  "tests/web_page_test.ts",
];

testWith(["npm", "node", "git"], "the same tests pass on Node", async (t) => {
  using project = await installPackage(["sharp@0.35.6"]);
  const INSTALLED_COMMAND = project.path("node_modules/image-to-jpeg/bin/image-to-jpeg.js");
  const env = { INSTALLED_COMMAND, XDG_CACHE_HOME: project.path("cache") };
  for (const file of OF_THE_LIBRARY) {
    await t.step(file, async () => {
      const { code, stdout, stderr } = await testOnNode(project.root, file, env);
      assert.deepEqual([code, stderr], [0, ""], stdout + stderr);
      assert.match(stdout, /pass [1-9]/);
    });
  }
  for (const file of OF_THE_COMMAND) {
    await t.step(file, async () => {
      const args = ["test", "-A", "--no-check", file];
      const { code, stdout, stderr } = await run(Deno.execPath(), args, {
        cwd: ROOT,
        env: { INSTALLED_COMMAND },
      });
      assert.equal(code, 0, stdout + stderr);
    });
  }
});
