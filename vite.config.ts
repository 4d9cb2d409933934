import react from "@vitejs/plugin-react";
import { defineConfig } from "vite";
import { VitePWA } from "vite-plugin-pwa";

export default defineConfig({
  // Relative addresses let the site be served from any path.
  base: "./",
  plugins: [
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
      },
    }),
  ],
  worker: { format: "es" },
  // Plotly is one large chunk, loaded after the first walkers are drawn.
  build: { outDir: "dist/site", target: "es2023", chunkSizeWarningLimit: 1600 },
});
