/** The vector back end in real engines: generated nests, a policy that forbids WebAssembly, a worker and an audio worklet. */
import { once } from "node:events";
import { createServer } from "node:http";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { compile } from "../../driver/index.ts";
import { launch } from "../support/browser.js";
import { denseNest, INPUT_HELPERS } from "../support/dense-nests.js";
import { plain, watched } from "../support/differential.js";
import { asWritten, runIn } from "../support/engines.js";
import { gangArguments, gangNest } from "../support/gang-nests.js";
import { SEED } from "../support/graphs.js";

/** Runs inside the engine. */
function compare({ source, code, maker, shape, seed }) {
  const exactly = (_, value) => (typeof value === "number" ? `${Object.is(value, -0) ? "-0" : value}` : value);
  const outcome = (run, args = globalThis.makers[maker](seed, shape)) =>
    JSON.stringify(plain([run(args), args]), exactly);
  let expected;
  try {
    expected = outcome(new Function(source)());
  } catch {
    return "throws";
  }
  const { seen, result } = watched(code);
  if (outcome(result) !== expected) return source;
  return seen.kernels > 0 ? "vectors" : "scalar";
}

/** A kernel computes `x ** 2` as `x * x`. Counts the numbers for which the engine does not. */
function badSquares() {
  let bad = 0;
  for (let k = 1, x = 0.37; k < 300000; k++, x = (x * 48271.1) % 1999.7) {
    const [scaled, two] = [x * 2 ** ((k % 1100) - 560), Number(k > 0) + 1];
    if (scaled ** 2 !== scaled * scaled || Math.pow(-scaled, two) !== scaled * scaled) bad++;
  }
  return [bad];
}

/** `RUNS=10` takes ten times as many. */
const cases = Array.from({ length: 300 * Number(process.env.RUNS ?? 1) }, (_, k) => {
  const { source, hasRows, isOnIntegers } = [denseNest, gangNest][k % 2](SEED + 7919 * k);
  return {
    source,
    maker: k % 2,
    shape: hasRows ?? isOnIntegers,
    seed: SEED + 104729 * k,
    code: compile(source, { force: true, without: ["interleaving"] }).code,
  };
});

describe.each(["chromium", "firefox", "jsc"])("in %s", (engine) => {
  test("generated nests give the same bits", async () => {
    const main = "(all) => ((globalThis.makers = [argumentsFor, gangArguments]), [all.map(compare), badSquares()])";
    const [results, squares] = await runIn(
      engine,
      main,
      cases,
      [compare, badSquares, plain, watched, gangArguments, ...INPUT_HELPERS].map(asWritten),
    );
    expect(results.filter((result) => !["vectors", "scalar", "throws"].includes(result))).toEqual([]);
    expect(results.filter((result) => result === "vectors").length).toBeGreaterThan(cases.length / 2);
    expect(squares).toEqual([0]);
  });
});

const FILTER = `function NAME(x, h, y) {
  for (let i = 0; i < y.length; i++) { let s = 0; for (let k = 0; k < h.length; k++) s += h[k] * x[i + k]; y[i] = s; }
}`;
/** `trial` filters a block of 128 frames both ways. `report` says how that went, and how often WebAssembly was tried. */
const LIBRARY = `${FILTER.replace("NAME", "original")}
  ${compile(FILTER.replace("NAME", "compiled")).code.replace("// epilogue", "tally.kernels++;")}
  const tally = { blocks: 0, different: 0, kernels: 0, attempts: 0 };
  const { Module } = WebAssembly;
  WebAssembly.Module = function (bytes) { tally.attempts++; return new Module(bytes); };
  const [x, h, y, z] = [384, 256, 128, 128].map((length) => new Float32Array(length));
  function trial() {
    for (const array of [x, h]) for (let k = 0; k < array.length; k++) array[k] = Math.random() - 0.5;
    original(x, h, y);
    compiled(x, h, z);
    tally.blocks++;
    if (y.some((value, k) => value !== z[k])) tally.different++;
  }`;
const BLOCKS = 100;
const RUN = `for (let k = 0; k < ${BLOCKS}; k++) trial();`;
const FILES = {
  "/": '<script src="page.js"></script>',
  "/page.js": `${LIBRARY} ${RUN} globalThis.result = tally;`,
  "/worker.js": `${LIBRARY} ${RUN} postMessage(tally);`,
  "/worklet.js": `${LIBRARY} registerProcessor("filter", class extends AudioWorkletProcessor {
    process() { trial(); if (tally.blocks === ${BLOCKS}) this.port.postMessage({ ...tally, atob: typeof atob }); return true; }
  });`,
};

describe("in Chromium", () => {
  let browser, server;
  beforeAll(async () => {
    browser = await launch();
    server = createServer(({ url }, response) => {
      const [path, query] = url.split("?");
      const policy = query === "strict" ? { "content-security-policy": "script-src 'self'" } : {};
      response.writeHead(200, { "content-type": path === "/" ? "text/html" : "text/javascript", ...policy });
      response.end(FILES[path]);
    }).listen(0, "127.0.0.1");
    await once(server, "listening");
  });
  afterAll(async () => {
    await browser.close();
    server.close();
  });

  async function inPage(query, action) {
    const page = await browser.newPage();
    await page.goto(`http://127.0.0.1:${server.address().port}/${query}`);
    return page.evaluate(action, BLOCKS);
  }
  const expectKernels = ({ kernels, ...tally }) => {
    expect(tally).toMatchObject({ blocks: BLOCKS, different: 0, attempts: 1 });
    expect(kernels).toBeGreaterThan(BLOCKS / 2);
  };

  test("a page runs the kernel", async () => expectKernels(await inPage("", () => globalThis.result)));

  test("under a policy that forbids WebAssembly it is tried once, and JavaScript gives the same", async () => {
    expect(await inPage("?strict", () => globalThis.result)).toEqual({
      blocks: BLOCKS,
      different: 0,
      kernels: 0,
      attempts: 1,
    });
  });

  test("a worker runs it", async () => {
    expectKernels(
      await inPage(
        "",
        () => new Promise((resolve) => (new Worker("worker.js").onmessage = ({ data }) => resolve(data))),
      ),
    );
  });

  test("an audio worklet runs it, without atob", async () => {
    const tally = await inPage("", async (blocks) => {
      const context = new OfflineAudioContext(1, 128 * (blocks + 1), 48000);
      await context.audioWorklet.addModule("worklet.js");
      const node = new AudioWorkletNode(context, "filter");
      node.connect(context.destination);
      const message = new Promise((resolve) => (node.port.onmessage = ({ data }) => resolve(data)));
      await context.startRendering();
      return message;
    });
    expectKernels(tally);
    expect(tally.atob).toBe("undefined");
  });
});
