const table = document.querySelector("table");
const worker = new Worker(new URL("./measure.js", import.meta.url), { type: "module" });

worker.onmessage = ({ data: cells }) => {
  if (cells === "done") return table.setAttribute("aria-busy", "false");
  const row = table.insertRow();
  for (const cell of cells) row.insertCell().textContent = typeof cell === "number" ? cell.toFixed(2) : cell;
};
