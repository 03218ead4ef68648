import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import type { AddressInfo } from "node:net";
import { extname } from "node:path";
import type { Command } from "commander";
import { LoopshiftError } from "../../src/diagnostic.js";
import { PACKAGE } from "./files.js";
import { copyPage } from "./write.js";
import { wholeNumber, withExamples } from "./shared-options.js";

const TYPES: Record<string, string> = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript",
  ".css": "text/css",
  ".wasm": "application/wasm",
};
const USUAL_PORT = 5667;
const FOLDER = new URL("dist/playground/", PACKAGE);

export function addPlayground(program: Command): void {
  const command = program.command("playground").description("serve the web page, to this machine only");
  withExamples(command, "playground", "playground -o site")
    .option("--port <n>", `0 takes any free port (default: ${USUAL_PORT}, if it is free)`, wholeNumber(0, 65535))
    .option("-o, --output <folder>", "write the page's files there, for any static host, and serve nothing")
    .action(({ port, output }: { port?: number; output?: string }) =>
      output ? copyPage(FOLDER, output, "<title>loopshift playground</title>") : serve(port),
    );
}

/** Only the files of the page are served, from memory, so no path of a request ever reaches the disk. */
async function serve(port?: number): Promise<void> {
  const { createServer } = await import("node:http");
  const files = new Map(readdirSync(FOLDER).map((name) => [`/${name}`, readFileSync(new URL(name, FOLDER))]));
  const server = createServer(({ url = "/" }, response) => {
    const path = url.split("?")[0].replace(/^\/$/, "/index.html");
    const type = (files.has(path) && TYPES[extname(path)]) || "text/plain; charset=utf-8";
    response.writeHead(files.has(path) ? 200 : 404, { "content-type": type, "cache-control": "no-cache" });
    response.end(files.get(path) ?? "not found\n");
  });
  const listen = (at: number): Promise<unknown> => once(server.listen(at, "127.0.0.1"), "listening");
  await listen(port ?? USUAL_PORT).catch(({ code }: NodeJS.ErrnoException) => {
    if (port === undefined) return listen(0);
    throw new LoopshiftError(`cannot serve on port ${port}: ${code === "EADDRINUSE" ? "it is in use" : code}`);
  });
  console.log(`http://127.0.0.1:${(server.address() as AddressInfo).port}/`);
  console.error("The playground is at that address. Ctrl+C stops it.");
}
