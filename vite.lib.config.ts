import { chmodSync } from "node:fs";
import { defineConfig } from "vite";

/** The library and the command. Dependencies stay outside, so one build serves Node and bundlers. */
export default defineConfig({
  publicDir: false,
  // npx sets the mode only when it first links the command, and a rebuild would lose it.
  plugins: [{ name: "executable", writeBundle: () => chmodSync("dist/lib/cli.js", 0o755) }],
  build: {
    ssr: true,
    outDir: "dist/lib",
    target: "es2023",
    rolldownOptions: {
      input: {
        index: "src/index.ts",
        node: "src/node/index.ts",
        worker: "src/node/worker.ts",
        cli: "src/cli/main.ts",
      },
      // What the page loads lazily, the library exports outright.
      checks: { ineffectiveDynamicImport: false },
      output: { chunkFileNames: "[name]-[hash].js" },
    },
  },
});
