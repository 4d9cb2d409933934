/** Firefox, with its own WebGPU switched on. Set FIREFOX to choose the browser. */
import { existsSync } from "node:fs";
import { launch } from "puppeteer-core";

const FIREFOX = process.env.FIREFOX ?? "/usr/bin/firefox-esr";
/** This is Chromium's software adapter, for a machine that has no other. */
const SWIFTSHADER = "/usr/lib/chromium/vk_swiftshader_icd.json";

export const HAS_FIREFOX = existsSync(FIREFOX);

export const launchFirefox = () =>
  launch({
    browser: "firefox",
    executablePath: FIREFOX,
    defaultViewport: { width: 1366, height: 800 },
    env: { ...(existsSync(SWIFTSHADER) && { VK_ICD_FILENAMES: SWIFTSHADER }), ...process.env },
    extraPrefsFirefox: {
      "dom.webgpu.enabled": true,
      "gfx.webgpu.ignore-blocklist": true,
      "dom.serviceWorkers.enabled": false,
    },
  });
