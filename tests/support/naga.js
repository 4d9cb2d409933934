/** This is a second opinion on shaders, from naga, the WGSL compiler in Firefox. */
import { once } from "node:events";
import { createServer } from "node:http";
import { afterAll, beforeAll } from "vitest";
import { HAS_FIREFOX, launchFirefox } from "./firefox.js";

async function errorsInPage(source) {
  const { messages } = await window.device.createShaderModule({ code: source }).getCompilationInfo();
  return messages.filter(({ type }) => type === "error").map(({ message }) => message);
}

/** Gives a function from a shader's text to its errors. Without Firefox there is no opinion, and so none. */
export function hostNaga() {
  if (!HAS_FIREFOX) return async () => [];
  // WebGPU is offered only to a secure context, which a blank page is not.
  const server = createServer((_, response) =>
    response.writeHead(200, { "content-type": "text/html" }).end(),
  );
  let browser, page;
  beforeAll(async () => {
    await once(server.listen(0, "127.0.0.1"), "listening");
    browser = await launchFirefox();
    page = await browser.newPage();
    await page.goto(`http://127.0.0.1:${server.address().port}/`);
    await page.evaluate(async () => {
      window.device = await (await navigator.gpu.requestAdapter()).requestDevice();
    });
  });
  afterAll(async () => {
    await browser?.close();
    server.close();
  });
  return (source) => page.evaluate(errorsInPage, source);
}
