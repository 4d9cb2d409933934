/**
 * These tests cover the package as users get it, installed outside the checkout. It needs the npm registry, and a
 * minute or two.
 */
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { LONG } from "../support/tier.js";

const LINK = "target=ring&sampler=side&target.dim=3&walkers=16&steps=300";
/** This is Chromium's software adapter, for a machine that has no other. */
const SWIFTSHADER = "/usr/lib/chromium/vk_swiftshader_icd.json";

const SOURCES = {
  "npm pack"(folder) {
    const listing = execFileSync("npm", ["pack", "--json", "--ignore-scripts", "--pack-destination", folder]);
    return join(folder, JSON.parse(listing)[0].filename);
  },
  "a git URL": () => `git+${pathToFileURL(resolve("."))}`,
};

describe.runIf(LONG).each(Object.keys(SOURCES))("installed from %s", (source) => {
  let folder;
  // Nothing of the test run's own npm, or of its mode, may leak into the install.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([key]) => !/^(npm_(?!config_registry)|NODE_ENV|MODE)/.test(key)),
  );
  const there = (program, ...args) =>
    execFileSync(program, args, { cwd: folder, env, encoding: "utf8", stdio: "pipe" });

  beforeAll(() => {
    folder = mkdtempSync(join(tmpdir(), "walkerlab-"));
    writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
    there("npm", "install", SOURCES[source](folder));
  }, 600_000);
  afterAll(() => rmSync(folder, { recursive: true }));

  test("the command serves the page", async () => {
    const server = spawn("npx", ["walkerlab", "--port", "0"], { cwd: folder, env, detached: true });
    try {
      const [address] = /http:\S+/.exec((await once(server.stdout, "data")).toString());
      const [script] = /assets\/[^"]+\.js/.exec(await (await fetch(address)).text());
      expect((await fetch(address + script)).headers.get("content-type")).toMatch(/javascript/);
    } finally {
      process.kill(-server.pid);
    }
  });

  test("the command and the library agree", () => {
    const program = `import { sample } from "walkerlab"; console.log(JSON.stringify((await sample("${LINK}")).summary));`;
    const [command, library] = [
      there("npx", "walkerlab", "run", LINK, "--json"),
      there(process.execPath, "--input-type=module", "-e", program),
    ].map((text) => JSON.parse(text).parameters);
    expect(command).toHaveLength(3);
    expect(library).toEqual(command);
  });

  test("the library has types", () => {
    const program =
      'import { sample } from "walkerlab";\nexport const mean: string = (await sample("")).summary.seconds;';
    writeFileSync(join(folder, "use.ts"), program);
    const check = () => there(resolve("node_modules/.bin/tsc"), "--noEmit", "--module", "nodenext", "use.ts");
    expect(check).toThrow(
      expect.objectContaining({ stdout: expect.stringMatching(/^use.ts\(2.*'number'.*'string'.\n$/) }),
    );
  });

  test.runIf(source === "npm pack")("run takes WebGPU once the optional package is there", () => {
    const run = () => JSON.parse(there("npx", "walkerlab", "run", `${LINK}&engine=webgpu`, "--json"));
    expect(run().warnings.at(-1).message).toMatch(/npm install webgpu/);
    there("npm", "install", "webgpu");
    if (existsSync(SWIFTSHADER)) env.VK_ICD_FILENAMES = SWIFTSHADER;
    const { engine, parameters } = run();
    expect(engine).toBe("webgpu");
    for (const { mean, mcse, exactMean } of parameters)
      expect(Math.abs(mean - exactMean)).toBeLessThan(5 * mcse);
  });
});
