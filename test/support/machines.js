/** It has all that a machine can have. */
export const ELABORATE = {
  name: "elaborate",
  issueWidth: 3,
  registers: 96,
  rotating: true,
  units: { alu: 2, mac: 1, port: 2, bus: 2 },
  operations: {
    load: { units: ["port"], latency: 3, reserves: [{ unit: "bus", at: 2 }] },
    store: { units: ["port"], reserves: [{ unit: "alu" }] },
    multiply: { units: ["mac"], latency: 4, reserves: [{ unit: "bus", at: 2, cycles: 2 }] },
    "multiply.int16": { units: ["mac"], latency: 2 },
    "multiply-add": { units: ["mac"], latency: 2 },
    address: { units: ["alu"] },
    branch: { units: [], reserves: [{ unit: "port", at: 1 }] },
    "*": { units: ["alu"], latency: 2 },
  },
  bypasses: [
    { from: ["multiply", "load"], to: ["add"], latency: 1 },
    { from: ["add.integer"], to: ["store"], latency: 3 },
  ],
};
