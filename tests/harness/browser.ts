import { chromium } from "npm:playwright-core@1.66.1";
import { which } from "./programs.ts";

/** Headless Chromium, which can resolve no name, and so reaches only 127.0.0.1. */
export function launchChromium() {
  const args = [
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--disable-gpu",
    "--disable-quic",
  ];
  return chromium.launch({ executablePath: which("chromium"), args });
}
