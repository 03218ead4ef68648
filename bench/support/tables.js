/** Tables of kernels. Each column is a heat for each kernel. One with `itself` times the original against itself, which shows the noise. */
import { compile } from "../../dist/index.js";
import { geometricMean, printTable } from "./measure.js";
import { race } from "./race.js";

/** The ratio, or undefined where there is nothing to time, since the column's code is that of `all`. */
export async function measure(engine, columns, kernels) {
  const heats = kernels.flatMap(({ source, makeArguments, coldSize }) =>
    Object.values(columns).map(({ itself, without, types = ["Float64Array"], size = 4096, ...heat }) => {
      const code = itself ? source : compile(source, { without }).code;
      if (without && code === compile(source).code) return undefined;
      const scaled = heat.cold && coldSize ? coldSize(size) : size;
      return { sources: [source, code], makeArguments, types, size: scaled, ...heat };
    }),
  );
  const results = await race(engine, heats.filter(Boolean));
  const ratios = heats.map((heat) => heat && results.shift()[1]);
  return kernels.map(() => ratios.splice(0, Object.keys(columns).length));
}

export function show(headings, kernels, rows) {
  const columns = headings.map((_, k) => rows.map((row) => row[k] ?? row[1]));
  printTable(
    ["kernel", ...headings],
    [
      ...kernels.map(({ name }, k) => [name, ...rows[k].map((ratio) => ratio?.toFixed(2) ?? "same code")]),
      ["**geometric mean**", ...columns.map((column) => geometricMean(column).toFixed(2))],
      ["**lowest**", ...columns.map((column) => Math.min(...column).toFixed(2))],
    ],
  );
}
