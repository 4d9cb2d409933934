import react from "@vitejs/plugin-react";
import { defineConfig, type Plugin } from "vite";
import { VitePWA } from "vite-plugin-pwa";

const WORKER = "?worker&url";

/** Vite bundles each worker apart. As entries of the page's own build, they share its chunks, which load only once. */
const workersShareChunks: Plugin = {
  name: "workers-share-chunks",
  apply: "build",
  enforce: "pre",
  load(id) {
    if (!id.endsWith(WORKER)) return undefined;
    const chunk = this.emitFile({ type: "chunk", id: id.slice(0, -WORKER.length), name: "worker" });
    return `export default import.meta.ROLLUP_FILE_URL_${chunk};`;
  },
};

/** TensorFlow.js registers every kernel it has. The page calls only this one, and so loads 57 KB less. */
const onlyGather: Plugin = {
  name: "only-gather",
  apply: "build",
  load: (id) =>
    id.endsWith("tfjs-backend-webgpu/dist/register_all_kernels.js")
      ? `import { registerKernel } from "@tensorflow/tfjs-core";
         import { gatherV2Config } from "./kernels/GatherV2";
         registerKernel(gatherV2Config);`
      : undefined,
};

export default defineConfig({
  // Relative addresses let the site be served from any path.
  base: "./",
  plugins: [
    workersShareChunks,
    onlyGather,
    react(),
    VitePWA({
      injectRegister: false,
      manifest: {
        name: "Walkerlab",
        short_name: "Walkerlab",
        theme_color: "#23266b",
        icons: [{ src: "icon.svg", sizes: "any", type: "image/svg+xml" }],
      },
      // Without a navigation fallback, other pages on the same host are left alone.
      workbox: {
        globPatterns: ["**/*.{html,js,css,svg,woff2}"],
        navigateFallback: null,
        clientsClaim: true,
        ignoreURLParametersMatching: [/.*/],
        // A tab that put off an update still needs its own release, which src/ui/keep-release.ts has set aside.
        runtimeCaching: [
          {
            urlPattern: /\/assets\/[^/]+$/,
            handler: async ({ request }) =>
              (await caches.match(request, { cacheName: "walkerlab-earlier-release", ignoreVary: true })) ??
              fetch(request),
          },
        ],
      },
    }),
  ],
  worker: { format: "es" },
  build: {
    outDir: "dist/site",
    target: "es2023",
    // Plotly is one large chunk, loaded after the first walkers are drawn.
    chunkSizeWarningLimit: 1600,
    rolldownOptions: {
      // An entry point must not drag in what it only passes on, so the core's modules may have no effects on loading.
      treeshake: { moduleSideEffects: [{ test: /\/src\/(?!ui\/)[^?]*\.ts$/, sideEffects: false }] },
      // Chromium then compiles these off the main thread as they arrive, and not piece by piece while walkers move.
      output: {
        postBanner: ({ name }) => (/^(plotly|katex)/.test(name) ? "//# allFunctionsCalledOnLoad" : ""),
      },
    },
    // Preloading from a script needs a document, which a worker lacks.
    modulePreload: {
      polyfill: false,
      resolveDependencies: (_, needs, { hostType }) => (hostType === "html" ? needs : []),
    },
  },
});
