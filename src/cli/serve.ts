import { once } from "node:events";
import { existsSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { dirname, join } from "node:path";
import sirv from "sirv";
import { InputError, quote } from "../api/links.ts";

const DEFAULT_PORT = 4173;
const PORTS_TRIED = 20;

/** `script` is the built command, which lies beside the built page. */
export async function serve(script: string, port?: string): Promise<void> {
  if (port !== undefined && !(/^\d+$/.test(port) && Number(port) <= 65535)) {
    throw new InputError(`--port must be a whole number from 0 to 65535, not ${quote(port)}.`);
  }
  const site = join(dirname(script), "../site");
  if (!existsSync(join(site, "index.html")))
    throw new Error("The page has not been built. Run npm run build.");
  const server = createServer(sirv(site, { dev: true, etag: true }));
  const candidates =
    port === undefined ? Array.from({ length: PORTS_TRIED }, (_, k) => DEFAULT_PORT + k) : [Number(port)];
  for (const candidate of candidates) {
    try {
      await once(server.listen(candidate, "127.0.0.1"), "listening");
      return console.log(
        `Walkerlab is at http://127.0.0.1:${(server.address() as AddressInfo).port}/ (Ctrl+C stops it)`,
      );
    } catch (error) {
      if (!["EADDRINUSE", "EACCES"].includes((error as NodeJS.ErrnoException).code ?? "")) throw error;
    }
  }
  throw new InputError(
    `Port ${candidates[0]} is in use or reserved. Choose another with --port, or --port 0 for any free one.`,
  );
}
