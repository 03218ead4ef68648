/** The system's Chromium, and the playground served by the binary. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { chromium } from "playwright-core";
import { ROOT } from "./samples.js";

export const launch = () =>
  chromium.launch({ executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium", args: ["--no-sandbox"] });

export async function servePlayground(cli = `${ROOT}dist/cli.js`) {
  const server = spawn(process.execPath, [cli, "playground", "--port", "0"], { stdio: ["ignore", "pipe", "ignore"] });
  const [line] = await once(server.stdout, "data");
  return { url: String(line).trim(), stop: () => server.kill() };
}

/** A page that notes, in `faults`, each console error and each request that does not go to `home`. */
export async function watchedPage(browser, home, options = {}) {
  const context = await browser.newContext({ viewport: { width: 1400, height: 900 }, ...options });
  const page = await context.newPage();
  const faults = [];
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(error.message));
  context.on("request", (request) => {
    if (!request.url().startsWith(home) && !/^(data|blob):/.test(request.url())) faults.push(request.url());
  });
  return { page, faults };
}

/** Waits until the playground has drawn its latest state. */
export const settled = (page) => page.waitForSelector('#output[aria-busy="false"]', { state: "attached" });
