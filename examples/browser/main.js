/** Times each kernel. The versions take turns, and each is judged by its best one. */
const KERNELS = ["matrixProduct", "reverberation", "smoothRows"];
const TURNS = 12;

const workers = ["as written", "built", "as written"].map(
  (name) => new Worker(new URL("./version.js", import.meta.url), { type: "module", name }),
);

const turnOf = (worker, kernel) =>
  new Promise((resolve) => {
    worker.onmessage = ({ data }) => resolve(data);
    worker.postMessage(kernel);
  });

async function measure(kernel) {
  const turns = workers.map(() => []);
  for (let turn = 0; turn < TURNS; turn++)
    for (const [k, worker] of workers.entries()) turns[k].push(await turnOf(worker, kernel));
  const [before, after, again] = turns.map((each) => Math.min(...each.map(({ ms }) => ms)));
  const [expected, actual] = turns.map((each) => each.at(-1).out);
  const isSame = expected.every((value, i) => Object.is(value, actual[i]));
  return [kernel, ...[before, after, before / after, before / again].map((x) => x.toFixed(2)), isSame ? "yes" : "no"];
}

const table = document.querySelector("table");
for (const kernel of KERNELS) {
  const cells = await measure(kernel);
  const row = table.insertRow();
  for (const cell of cells) row.insertCell().textContent = cell;
}
table.setAttribute("aria-busy", "false");
