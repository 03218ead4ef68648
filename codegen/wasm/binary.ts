/** The parts of WebAssembly's binary format that a kernel needs. The names are those of the specification. */

export type Bytes = readonly number[];

export const I32 = 0x7f;
export const I64 = 0x7e;
export const V128 = 0x7b;

export function unsigned(number: number): number[] {
  return number < 0x80 ? [number] : [0x80 | (number & 0x7f), ...unsigned(number >>> 7)];
}

function signed(number: number): number[] {
  const rest = Math.floor(number / 0x80);
  const low = number - 0x80 * rest;
  return number >= -0x40 && number < 0x40 ? [low] : [0x80 | low, ...signed(rest)];
}

export function vector(items: readonly Bytes[]): number[] {
  return [...unsigned(items.length), ...items.flat()];
}

export function sized(bytes: Bytes): number[] {
  return [...unsigned(bytes.length), ...bytes];
}

export function name(text: string): number[] {
  return sized(Array.from(text, (character) => character.charCodeAt(0)));
}

const simd = (opcode: number): Bytes => [0xfd, ...unsigned(opcode)];
/** An access that promises no alignment. */
const access =
  (...opcode: Bytes) =>
  (offset: number): Bytes => [...opcode, 0, ...unsigned(offset)];
const NO_RESULT = 0x40;

export const control = {
  block: [0x02, NO_RESULT],
  loop: [0x03, NO_RESULT],
  if: [0x04, NO_RESULT],
  else: [0x05],
  end: [0x0b],
  return: [0x0f],
  select: [0x1b],
  br: (depth: number): Bytes => [0x0c, depth],
  brIf: (depth: number): Bytes => [0x0d, depth],
  call: (index: number): Bytes => [0x10, ...unsigned(index)],
};

export const local = {
  get: (index: number): Bytes => [0x20, ...unsigned(index)],
  set: (index: number): Bytes => [0x21, ...unsigned(index)],
  tee: (index: number): Bytes => [0x22, ...unsigned(index)],
};

export const memory = { copy: [0xfc, 0x0a, 0, 0] };

export const i32 = {
  const: (number: number): Bytes => [0x41, ...signed(number | 0)],
  eqz: [0x45],
  eq: [0x46],
  lt: [0x48],
  gt: [0x4a],
  add: [0x6a],
  sub: [0x6b],
  mul: [0x6c],
  div: [0x6d],
  and: [0x71],
  or: [0x72],
  wrap: [0xa7],
  load: access(0x28),
};

export const i64 = {
  const: (number: number): Bytes => [0x42, ...signed(number)],
  eq: [0x51],
  ne: [0x52],
  lt: [0x53],
  ltU: [0x54],
  gt: [0x55],
  le: [0x57],
  ge: [0x59],
  popcnt: [0x7b],
  add: [0x7c],
  sub: [0x7d],
  mul: [0x7e],
  div: [0x7f],
  rem: [0x81],
  and: [0x83],
  or: [0x84],
  xor: [0x85],
  shl: [0x86],
  shrS: [0x87],
  extend: [0xac],
  extend32: [0xc4],
  load32: access(0x34),
  store32: access(0x3e),
};

export const f64 = {
  const(number: number): Bytes {
    const view = new DataView(new ArrayBuffer(8));
    view.setFloat64(0, number, true);
    // Machines differ in the sign of the NaN that they make.
    if (Number.isNaN(number)) view.setUint32(4, 0x7ff80000, true);
    return [0x44, ...new Uint8Array(view.buffer)];
  },
  load: access(0x2b),
  store: access(0x39),
  convertI32: [0xb7],
  convertI64: [0xb9],
};

export const v128 = {
  const: (bytes: Bytes): Bytes => [...simd(0x0c), ...bytes],
  load: access(...simd(0x00)),
  load64Splat: access(...simd(0x0a)),
  load64Zero: access(...simd(0x5d)),
  load32Lane: (offset: number, lane: number): Bytes => [...access(...simd(0x56))(offset), lane],
  load64Lane: (offset: number, lane: number): Bytes => [...access(...simd(0x57))(offset), lane],
  store: access(...simd(0x0b)),
  store64Lane: (offset: number, lane: number): Bytes => [...access(...simd(0x5b))(offset), lane],
  shuffle: (bytes: Bytes): Bytes => [...simd(0x0d), ...bytes],
  swizzle: simd(0x0e),
  not: simd(0x4d),
  and: simd(0x4e),
  or: simd(0x50),
  xor: simd(0x51),
  bitselect: simd(0x52),
};

export const i32x4 = {
  splat: simd(0x11),
  extractLane: (lane: number): Bytes => [...simd(0x1b), lane],
  eq: simd(0x37),
  ne: simd(0x38),
  lt: simd(0x39),
  ltU: simd(0x3a),
  gt: simd(0x3b),
  le: simd(0x3d),
  ge: simd(0x3f),
  abs: simd(0xa0),
  neg: simd(0xa1),
  bitmask: simd(0xa4),
  shl: simd(0xab),
  shrS: simd(0xac),
  shrU: simd(0xad),
  add: simd(0xae),
  sub: simd(0xb1),
  mul: simd(0xb5),
  min: simd(0xb6),
  max: simd(0xb8),
};

export const i64x2 = { bitmask: simd(0xc4) };

export const f32x4 = { demote: simd(0x5e) };

export const f64x2 = {
  splat: simd(0x14),
  eq: simd(0x47),
  ne: simd(0x48),
  lt: simd(0x49),
  gt: simd(0x4a),
  le: simd(0x4b),
  ge: simd(0x4c),
  promote: simd(0x5f),
  ceil: simd(0x74),
  floor: simd(0x75),
  trunc: simd(0x7a),
  nearest: simd(0x94),
  abs: simd(0xec),
  neg: simd(0xed),
  sqrt: simd(0xef),
  add: simd(0xf0),
  sub: simd(0xf1),
  mul: simd(0xf2),
  div: simd(0xf3),
  min: simd(0xf4),
  max: simd(0xf5),
  convertS: simd(0xfe),
  convertU: simd(0xff),
};
