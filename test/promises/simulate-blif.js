/** Runs a flat BLIF netlist. It shares no code with the product. */

/** A function from the inputs of one clock cycle to its outputs, each by name. */
export function simulateBlif(text) {
  const directives = text
    .replace(/#.*|\\\n/g, "")
    .split(/^(?=\.)/m)
    .map((directive) => directive.trim().split(/\s*\n\s*/))
    .map(([head, ...rows]) => ({ words: head.split(/\s+/), rows: rows.map((row) => row.replace(/\s/g, "")) }));
  const all = (keyword) => directives.filter(({ words }) => words[0] === keyword);
  const outputs = all(".outputs").flatMap(({ words }) => words.slice(1));
  const tables = new Map(all(".names").map(({ words, rows }) => [words.at(-1), { pins: words.slice(1, -1), rows }]));
  const latches = all(".latch").map(({ words }) => ({ input: words[1], name: words[2], initial: words.at(-1) }));
  let state = Object.fromEntries(latches.map(({ name, initial }) => [name, Number(initial)]));

  return (inputs) => {
    const value = (signal) => inputs[signal] ?? state[signal] ?? lookUp(tables.get(signal));
    function lookUp({ pins, rows }) {
      const listed = rows.some((row) => pins.every((pin, k) => row[k] === "-" || Number(row[k]) === value(pin)));
      return Number(rows[0]?.endsWith("0") ? !listed : listed);
    }
    const result = Object.fromEntries(outputs.map((name) => [name, value(name)]));
    state = Object.fromEntries(latches.map(({ name, input }) => [name, value(input)]));
    return result;
  };
}
