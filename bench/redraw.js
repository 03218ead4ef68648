/** From a keystroke in the playground to the frame that shows its result on screen, for a loop of 30 operations. */
import { launch, servePlayground, settled, watchedPage } from "../test/support/browser.js";

const source = `for i = 2 to n
  u = 0.5 * x[i] + 0.25 * x[i-1] + 0.125 * x[i-2] - 0.75 * y[i-1] - 0.3 * y[i-2]
  y[i] = u
  v = 0.4 * u + 0.2 * w[i] - 0.6 * z[i-1] - 0.1 * z[i-2]
  z[i] = v
  e = e * 0.9 + v * v
  out[i] = (v + u * u) * (e + w[i]) - x[i] * 0.1
end`;

const [browser, server] = await Promise.all([launch(), servePlayground()]);
const { page } = await watchedPage(browser, server.url);
const EDITS = {
  "an edit that keeps the graph": (k) => page.keyboard.press(k % 2 ? "Backspace" : "7"),
  "an edit that changes it": async (k) => {
    await page.keyboard.press("Home");
    await page.keyboard.press("Shift+End");
    const [a, b] = [k % 5, Math.floor(k / 5)].map((n) => ["u", "v", "e", "x[i]", "w[i]", "(u / 3)"][n]);
    await page.keyboard.insertText(`out[i] = (v + u * ${a}) * (e + w[i]) - ${b} * 0.1`);
  },
};
for (const setting of [
  { machine: "vliw4", scheduler: "auto" },
  { machine: "identical units", units: 4, scheduler: "cdr" },
]) {
  const state = { ...setting, grain: "operation", source };
  await page.goto("about:blank");
  await page.goto(`${server.url}#v1=${Buffer.from(JSON.stringify(state)).toString("base64url")}`);
  await settled(page);
  await page.click('.cm-line:has-text("out[i]")');
  await page.keyboard.press("End");
  await page.evaluate(() => {
    let pressed;
    document.addEventListener("beforeinput", ({ timeStamp }) => (pressed = timeStamp), true);
    document.addEventListener("keydown", ({ timeStamp }) => (pressed = timeStamp), true);
    // A message is delivered after the frame has been painted.
    const { port1, port2 } = new MessageChannel();
    port2.onmessage = () => window.drawn(performance.now() - pressed);
    const afterPaint = () => requestAnimationFrame(() => port1.postMessage(0));
    new MutationObserver(afterPaint).observe(document.querySelector("#hand-graph"), { childList: true });
  });

  const operations = await page.locator("#hand-graph [data-node]").count();
  console.log(`${setting.machine}, ${setting.scheduler}, ${operations} operations`);
  for (const [name, edit] of Object.entries(EDITS)) {
    const times = [];
    for (let k = 0; k < 30; k++) {
      await page.evaluate(() => void (window.next = new Promise((resolve) => (window.drawn = resolve))));
      await edit(k);
      times.push(await page.evaluate(() => window.next));
      await page.waitForTimeout(100);
    }
    times.sort((a, b) => a - b);
    console.log(`  ${name}: median ${times[15].toFixed(0)} ms, 90th percentile ${times[27].toFixed(0)} ms`);
  }
}
await browser.close();
server.stop();
