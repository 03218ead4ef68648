/**
 * Generates expressions of C that mix all widths and signs, and have no undefined behaviour.
 *
 * An expression is `{ text, type, bits }`, where an integer's magnitude is at most 2^bits. A signed operation is made only of
 * operands that are small enough for it, and others are first narrowed or made unsigned.
 */

/** For each integer type: its width, whether it is unsigned, and what C promotes it to. `long` has 64 bits where the tests run. */
const INTEGER_TYPES = {
  _Bool: [1, true, "int"],
  char: [8, false, "int"],
  int8_t: [8, false, "int"],
  uint8_t: [8, true, "int"],
  short: [16, false, "int"],
  uint16_t: [16, true, "int"],
  int: [32, false, "int"],
  unsigned: [32, true, "unsigned"],
  long: [64, false, "int64_t"],
  int64_t: [64, false, "int64_t"],
  size_t: [64, true, "uint64_t"],
  uint64_t: [64, true, "uint64_t"],
};
export const INTEGERS = Object.keys(INTEGER_TYPES);
export const FLOATS = ["float", "double"];
export const isReal = (type) => FLOATS.includes(type);

const RANKS = ["int", "unsigned", "int64_t", "uint64_t", "float", "double"];
const promoted = (type) => INTEGER_TYPES[type]?.[2] ?? type;
const common = (a, b) => RANKS[Math.max(...[a, b].map(({ type }) => RANKS.indexOf(promoted(type))))];
const isUnsigned = (type) => !!INTEGER_TYPES[type]?.[1];
const bitsOf = (type) => (isReal(type) ? Infinity : INTEGER_TYPES[type][0] - Number(!isUnsigned(type)));

/** Any value of a type. */
export const anyOf = (text, type) => ({ text, type, bits: bitsOf(type) });
const bounded = (text, type, bits) => ({ text: `(${text})`, type, bits: isUnsigned(type) ? bitsOf(type) : bits });
const truth = (text) => bounded(text, "int", 0);

const CONSTANTS = [
  ...["0", "1", "3", "-7", "'a'", "255", "SMALL", "NEGATIVE"].map((text) => ({ text, type: "int", bits: 8 })),
  ...["0x7fffffff", "(-2147483647 - 1)"].map((text) => anyOf(text, "int")),
  ...["5u", "0x80000000", "4294967295u"].map((text) => anyOf(text, "unsigned")),
  ...["2l", "-3ll", "4294967296"].map((text) => ({ text, type: "int64_t", bits: 33 })),
  ...["0x7ffffffffffffff1", "-9007199254740993"].map((text) => anyOf(text, "int64_t")),
  ...["1ull", "sizeof(short)", "0x100000001b3u", "0xfedcba9876543211"].map((text) => anyOf(text, "uint64_t")),
  ...["0.1f", "2.0f", "-0.0f", "16777216.0f"].map((text) => anyOf(text, "float")),
  ...["-.75", "0.1", "3.0", "1e19", "4294967297.0"].map((text) => anyOf(text, "double")),
];

/** `leaf` gives a variable or an element, and `types` are those that casts and constants may have. */
export function expressionsOf({ chance, below, pick }, types, leaf) {
  const constants = CONSTANTS.filter(({ type }) => types.some((each) => isReal(each) === isReal(type)));

  /** Fit to be converted to a type: a float that an integer could not hold is replaced, which also tempts speculation. */
  function convertible(value, type) {
    if (!isReal(value.type) || isReal(type) || type === "_Bool") return value;
    const { text } = value;
    const fitting = chance(0.5)
      ? `${text} >= 0 && ${text} < 100 ? (${type})${text} : 1`
      : `(${type})fmin(fmax(${text}, 0.5), 100)`;
    return bounded(fitting, promoted(type), 7);
  }

  const cast = (value, type) => anyOf(`(${type})${convertible(value, type).text}`, type);
  const narrow = (value) => cast(value, pick("short", "uint8_t", "int8_t", "char"));
  const whole = (value) => (isReal(value.type) ? cast(value, pick(...INTEGERS)) : value);

  function arithmetic(a, op, b) {
    const type = common(a, b);
    const bits = op === "*" ? a.bits + b.bits : Math.max(a.bits, b.bits) + 1;
    if (isReal(type) || isUnsigned(type) || bits < bitsOf(type))
      return bounded(`${a.text} ${op} ${b.text}`, type, bits);
    const safer = (value) => (chance(0.5) ? narrow(value) : cast(value, pick("unsigned", "uint64_t", "int64_t")));
    return a.bits > b.bits ? arithmetic(safer(a), op, b) : arithmetic(a, op, safer(b));
  }

  function quotient(a, b) {
    const type = common(a, b);
    if (isReal(type)) return bounded(`${a.text} / ${b.text}`, type, Infinity);
    const division = `${a.text} ${pick("/", "%")} ${b.text}`;
    return bounded(`${b.text} > 0 ? ${division} : ${a.text}`, type, a.bits);
  }

  function shift(a, b) {
    const type = promoted(a.type);
    const [width] = INTEGER_TYPES[type];
    const op = isUnsigned(type) ? pick("<<", ">>") : ">>";
    const forms = [
      `${a.text} ${op} ${below(width)}`,
      `${a.text} ${op} (${b.text} & ${width - 1})`,
      `(uint64_t)${b.text} < ${width} ? ${a.text} ${op} ${b.text} : ${a.text}`,
    ];
    return bounded(pick(...forms), type, a.bits);
  }

  /** A sum that would overflow where its condition is false. */
  function guardedSum(a) {
    const type = promoted(a.type);
    return bounded(`${a.text} < 1000 ? ${a.text} + 2000000000 : 0`, type, bitsOf(type));
  }

  const comparison = (a, b) => truth(`${a.text} ${pick("<", "<=", ">", ">=", "==", "!=")} ${b.text}`);

  function condition(depth) {
    const [a, b] = [expression(depth), expression(0)];
    if (chance(0.15)) return a;
    return chance(0.8) ? comparison(a, b) : truth(`${a.text} ${pick("&&", "||", "&& !")} ${condition(0).text}`);
  }

  const choice = (a, b) =>
    bounded(`${condition(0).text} ? ${a.text} : ${b.text}`, common(a, b), Math.max(a.bits, b.bits));
  const sum = (a, b) => arithmetic(a, pick("+", "-", "*"), b);
  const FORMS = [
    sum,
    sum,
    sum,
    sum,
    choice,
    choice,
    comparison,
    quotient,
    guardedSum,
    (a) => cast(a, pick(...types)),
    (a) => cast(a, pick(...types)),
    (a, b) => shift(whole(a), whole(b)),
    (a, b) => {
      const [x, y] = [a, b].map(whole);
      return bounded(`${x.text} ${pick("&", "|", "^")} ${y.text}`, common(x, y), Math.max(x.bits, y.bits) + 1);
    },
    (a) => {
      const x = a.bits < 31 || isReal(a.type) || isUnsigned(a.type) ? a : narrow(a);
      return bounded(`${isReal(x.type) ? "-" : pick("-", "~", "+")} ${x.text}`, promoted(x.type), x.bits + 1);
    },
    (a, b) => {
      if (!isReal(a.type)) return bounded(pick(`clamp(${narrow(a).text}, 99)`, `abs(${narrow(a).text})`), "int", 16);
      const [text, type] = pick(
        [`fmin(${a.text}, 0.5)`, "double"],
        [`fabsf(${a.text})`, "float"],
        [`floor(${a.text})`, "double"],
        [`HALF(${a.text} - ${b.text})`, common(a, b)],
      );
      return bounded(text, type, Infinity);
    },
  ];

  function expression(depth) {
    if (depth === 0 || chance(0.15)) return chance(0.17) ? pick(...constants) : leaf();
    return pick(...FORMS)(expression(depth - 1), expression(depth - 1));
  }

  /** A statement. It is a compound assignment where that cannot overflow. */
  function assignment(target, value) {
    const type = common(target, value);
    const isDefined = isReal(type) ? isReal(target.type) : isUnsigned(type) || Math.max(target.bits, value.bits) < 15;
    const ops = ["=", "=", ...(isDefined ? ["+=", "-=", "*="] : []), ...(isReal(type) ? [] : ["^="])];
    const op = pick(...ops);
    return `${target.text} ${op} ${(op === "=" ? convertible(value, target.type) : value).text};`;
  }

  return { expression, condition, assignment, convertible };
}
