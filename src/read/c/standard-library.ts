/** What we know of the compiler and its headers, which are not read. */
import type { MathOp } from "../../ir/ops.js";
import type { Scalar } from "../../ir/scalars.js";

/** What `#if` is taken to see of the compiler: it is a recent gcc or its like, where `long` has 64 bits. */
const OF_ANY_MACHINE = `__STDC__ 1; __STDC_HOSTED__ 1; __STDC_VERSION__ 201710L; __GNUC__ 12; __GNUC_MINOR__ 2; __GNUC_PATCHLEVEL__ 0;
  __has_attribute 1; __has_builtin 1; __LP64__ 1; _LP64 1; __CHAR_BIT__ 8; __SIZEOF_INT__ 4; __SIZEOF_LONG__ 8; __SIZEOF_POINTER__ 8;
  __SIZEOF_INT128__ 16; __BYTE_ORDER__ 1234; __ORDER_LITTLE_ENDIAN__ 1234; __ORDER_BIG_ENDIAN__ 4321;
  LONG_MAX 0x7fffffffffffffff; LLONG_MAX 0x7fffffffffffffff; INTPTR_MAX 0x7fffffffffffffff; PTRDIFF_MAX 0x7fffffffffffffff;
  ULONG_MAX 0xffffffffffffffffu; ULLONG_MAX 0xffffffffffffffffu; UINTPTR_MAX 0xffffffffffffffffu; SIZE_MAX 0xffffffffffffffffu;
  FLT_MANT_DIG 24; DBL_MANT_DIG 53`;
const BY_MACHINE = new Map([
  ["x86-64", "__x86_64__ 1; __amd64__ 1; __SSE__ 1; __SSE2__ 1"],
  ["cortex-a53", "__aarch64__ 1; __ARM_NEON 1"],
]);

function valuesIn(list = ""): [string, string][] {
  return Array.from(list.matchAll(/(\w+) (\w+)/g), ([, name, value]) => [name, value]);
}

export function predefinedMacros(machine: string): Map<string, string> {
  return new Map([...valuesIn(OF_ANY_MACHINE), ...valuesIn(BY_MACHINE.get(machine))]);
}

/** What `#if` is taken to see once a header has been included. Those that the compiler brings itself add nothing. */
export function macrosOfHeader(header: string): [string, string][] {
  const isOfLibrary = header.startsWith("<") && !/^<(std(arg|bool|def|align|noreturn)|float|iso646)\.h>$/.test(header);
  return isOfLibrary ? valuesIn("__GLIBC__ 2; __GNUC_PREREQ 1") : [];
}

/** They come with any header that is not read, since most include these. */
export const STANDARD_MACROS = `NULL ((void *)0); true 1; false 0; CHAR_BIT 8;
  INT8_MAX 127; INT8_MIN (-128); UINT8_MAX 255; INT16_MAX 32767; INT16_MIN (-32768); UINT16_MAX 65535;
  INT32_MAX 2147483647; INT32_MIN (-2147483647 - 1); UINT32_MAX 4294967295u; UINT64_MAX 18446744073709551615ull;
  INT64_MAX 9223372036854775807ll; INT64_MIN (-9223372036854775807ll - 1);
  SCHAR_MAX 127; SCHAR_MIN (-128); UCHAR_MAX 255; SHRT_MAX 32767; SHRT_MIN (-32768); USHRT_MAX 65535;
  INT_MAX 2147483647; INT_MIN (-2147483647 - 1); UINT_MAX 4294967295u;
  INT32_C(x) x; UINT32_C(x) x ## u; INT64_C(x) x ## ll; UINT64_C(x) x ## ull;
  FLT_MAX 0x1.fffffep127f; FLT_MIN 0x1p-126f; FLT_EPSILON 0x1p-23f;
  DBL_MAX 0x1.fffffffffffffp1023; DBL_MIN 0x1p-1022; DBL_EPSILON 0x1p-52;
  INFINITY (1.0f / 0.0f); HUGE_VAL (1.0 / 0.0); HUGE_VALF (1.0f / 0.0f);
  M_PI ${Math.PI}; M_PI_2 ${Math.PI / 2}; M_PI_4 ${Math.PI / 4}; M_E ${Math.E}; M_LN2 ${Math.LN2}; M_LN10 ${Math.LN10};
  M_SQRT2 ${Math.SQRT2}; M_SQRT1_2 ${Math.SQRT1_2}`.split(/;\s+/);

/** The types that a file may use without our having seen them, by what we take each for. */
export const STANDARD_TYPES: Readonly<Record<string, string>> = {
  int8_t: "signed char",
  uint8_t: "unsigned char",
  int16_t: "short",
  uint16_t: "unsigned short",
  int32_t: "int",
  uint32_t: "unsigned",
  int64_t: "long long",
  uint64_t: "unsigned long long",
  size_t: "unsigned long",
  uintptr_t: "unsigned long",
  ssize_t: "long",
  intptr_t: "long",
  ptrdiff_t: "long",
  bool: "_Bool",
};

export interface LibraryFunction {
  readonly op: MathOp | "rem";
  readonly scalar: Scalar;
  readonly arity: number;
}

const OF_ONE =
  `acos acosh asin asinh atan atanh cbrt ceil cos cosh exp expm1 floor log log10 log1p log2 round sin sinh sqrt tan
  tanh trunc`.split(/\s+/) as MathOp[];
const OF_TWO = { atan2: "atan2", hypot: "hypot", pow: "pow", fmin: "min", fmax: "max", fmod: "rem" } as const;

export const LIBRARY = new Map<string, LibraryFunction>([
  ["abs", { op: "abs", scalar: "int32", arity: 1 }],
  ["llabs", { op: "abs", scalar: "int64", arity: 1 }],
]);
for (const [name, op] of [
  ...OF_ONE.map((op) => [op, op] as const),
  ["fabs", "abs"] as const,
  ...Object.entries(OF_TWO),
]) {
  const arity = name in OF_TWO ? 2 : 1;
  LIBRARY.set(name, { op, scalar: "float64", arity }).set(`${name}f`, { op, scalar: "float32", arity });
}
