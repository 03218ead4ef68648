/** Large generated graphs, as specs. */

export function seeded(seed) {
  return () => (seed = (seed * 48271) % 2147483647) / 2147483647;
}

/** Each node reads two of the `reach` nodes before it; one in ten also reads a later one, some iterations back. */
export function randomGraph(size, { reach = 20, cyclic = true, slowest = 4 } = {}) {
  const random = seeded(size + reach);
  const below = (count) => Math.floor(random() * count);
  const nodes = Array.from({ length: size }, (_, v) => ({ id: `n${v}`, delay: 1 + below(slowest) }));
  const edges = [];
  const connect = (from, to, weight) => edges.push({ from: nodes[from].id, to: nodes[to].id, weight });
  for (let v = 1; v < size; v++) {
    for (let k = 0; k < 2; k++) connect(v - 1 - below(Math.min(v, reach)), v, random() < 0.1 ? 1 : 0);
    if (cyclic && random() < 0.1) connect(v + below(Math.min(size - v, reach)), v, 1 + below(3));
  }
  return { nodes, edges };
}

/** One cycle through all nodes, with its registers on one edge. */
export function ring(size, registers) {
  const nodes = Array.from({ length: size }, (_, v) => ({ id: `n${v}`, delay: 1 + (v % 3) }));
  return {
    nodes,
    edges: nodes.map(({ id }, v) => ({ from: id, to: `n${(v + 1) % size}`, weight: v === size - 1 ? registers : 0 })),
  };
}

/** A `.bench` circuit: a long band of gates that read those shortly before them, with flip-flops that feed back if asked. */
export function randomCircuit(gates, { cyclic }) {
  const random = seeded(gates);
  const below = (count) => Math.floor(random() * count);
  const lines = ["INPUT(g0)", "INPUT(g1)", `OUTPUT(g${gates + 1})`];
  for (let g = 2; g < gates + 2; g++) {
    const pins = [`g${g - 1}`, `g${g - 1 - below(Math.min(g, 30))}`];
    // Cuts with a flip-flop on every wire across them come unevenly, so that retiming has work to do.
    const cuts = (gate) => 2 * Math.floor(gate / 400) + Number(gate % 400 >= 40);
    pins.forEach((pin, k) => {
      if (cuts(Number(pin.slice(1))) < cuts(g)) lines.push(`${(pins[k] = `q${g}_${k}`)} = DFF(${pin})`);
    });
    if (cyclic && random() < 0.03) lines.push(`${(pins[2] = `f${g}`)} = DFF(g${Math.min(gates + 1, g + below(60))})`);
    lines.push(`g${g} = ${["AND", "NAND", "OR", "NOR"][below(4)]}(${pins.join(", ")})`);
  }
  return `${lines.join("\n")}\n`;
}

/** In each cell, a signal and its inverse both end in a flip-flop that starts at 0. So the two cannot move back and become one. */
export function conflictingCells(count) {
  const cell = (k) => [
    `INPUT(x${k})`,
    ...["NOT", "BUFF"].flatMap((type) => [
      `OUTPUT(q${type}${k})`,
      `g${type}${k} = ${type}(x${k})`,
      `q${type}${k} = DFF(g${type}${k})`,
    ]),
  ];
  return `${Array.from({ length: count }, (_, k) => cell(k).join("\n")).join("\n")}\n`;
}

/** A complete machine in KISS2, in which each state has one equivalent twin. */
export function twinnedMachine(states) {
  const random = seeded(states);
  const below = (count) => Math.floor(random() * count);
  const half = states / 2;
  const rows = Array.from({ length: half }, (_, state) =>
    ["00", "01", "1-"].flatMap((input, k) => {
      const [next, output] = [k === 0 ? (state + 1) % half : below(half), Number(below(50) === 0)];
      return [0, half].map(
        (twin) => `${input} s${state + twin} s${next + (k === 0 ? twin : half * below(2))} ${output}`,
      );
    }),
  );
  return `.i 2\n.o 1\n${rows.flat().join("\n")}\n`;
}
