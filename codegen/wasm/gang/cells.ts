/**
 * The module that moves elements between the pools and the entries of a gang kernel, in WebAssembly's text format. `@name` is short
 * for `(local.get $name)`. scripts/minified.js assembles it, and src/gang.ts has the layout of an entry.
 *
 * One module serves every element type. `$bytes` is the size of an element, and `$flavour` is a `Flavour`. Lanes go in groups of four.
 * A `$group` of words has 16 bytes. One of doubles has 32, and on its way in or out it is four words in the first 16 of those.
 */
import { Flavour, Word } from "../../../src/gang.js";

const word = (number: Word): string => `(i32.const ${4 * number})`;

/** Picks four of the eight words of two vectors. */
const shuffle = (...words: number[]): string =>
  `i8x16.shuffle ${words.flatMap((k) => [0, 1, 2, 3].map((byte) => 4 * k + byte)).join(" ")}`;
const [LOW_HALVES, HIGH_HALVES, EVEN_WORDS] = [shuffle(0, 1, 4, 5), shuffle(2, 3, 6, 7), shuffle(0, 2, 4, 6)];

/** Of the words in `$a` to `$d`. */
const TRANSPOSE = `
  (local.set $ab (${shuffle(2, 6, 3, 7)} @a @b))
  (local.set $cd (${shuffle(2, 6, 3, 7)} @c @d))
  (local.set $b (${shuffle(0, 4, 1, 5)} @a @b))
  (local.set $d (${shuffle(0, 4, 1, 5)} @c @d))
  (local.set $a (${LOW_HALVES} @b @d))
  (local.set $b (${HIGH_HALVES} @b @d))
  (local.set $c (${LOW_HALVES} @ab @cd))
  (local.set $d (${HIGH_HALVES} @ab @cd))`;

const NEXT_ENTRY = "(local.tee $at (i32.add @at @pitch))";
const NEXT_GROUP = `
  (local.set $from (i32.add @from @group))
  (br_if $groups (local.tee $left (i32.sub @left (i32.const 4))))`;

const entry = (first: string, k: number): string => `(i32.add ${first} (i32.mul @pitch (i32.const ${k})))`;

const repeat = (body: string): string => `(loop $entries ${body} (br_if $entries (i32.lt_u ${NEXT_ENTRY} @end)))`;

/** Widens the range in two locals to take in the words of a vector, but for those that are `ignored`. A local is named with its `$`. */
const widen = (least: string, greatest: string, vector: string, ignored: string): string => `
  (local.set $ab ${vector})
  (local.set ${least} (i32x4.min_s (local.get ${least}) (v128.bitselect (local.get ${least}) @ab ${ignored})))
  (local.set ${greatest} (i32x4.max_s (local.get ${greatest}) (v128.bitselect (local.get ${greatest}) @ab ${ignored})))`;

/** Splits each word of the vectors `$a` to `$d` into its elements, and gives each of those an entry. */
function splitWords(bytes: number, isSigned: boolean): string {
  const bits = 8 * bytes;
  const element = (k: number): string => {
    if (isSigned) return `(i32x4.shr_s (i32x4.shl @a (i32.const ${32 - bits * (k + 1)})) (i32.const ${32 - bits}))`;
    return `(v128.and @mask ${k === 0 ? "@a" : `(i32x4.shr_u @a (i32.const ${bits * k}))`})`;
  };
  return `
    (loop $words
      ${Array.from({ length: 4 / bytes }, (_, k) => `(v128.store @at ${element(k)}) (drop ${NEXT_ENTRY})`).join(" ")}
      (local.set $a @b) (local.set $b @c) (local.set $c @d)
      (br_if $words (i32.and (local.tee $k (i32.add @k (i32.const 4))) (i32.const 12))))
    (br $split)`;
}

/** Turns the four words of each entry into doubles. */
const toDoubles = (convert: string): string =>
  repeat(`
    (v128.store offset=16 @at (${convert} (v128.load64_zero offset=8 @at)))
    (v128.store @at (${convert} (v128.load64_zero @at)))`);

/** Replaces the four doubles of each entry, which it has in `$a` and `$b`, by one vector. */
const fromDoubles = (vector: string): string =>
  `${repeat(`(local.set $a (v128.load @at)) (local.set $b (v128.load offset=16 @at)) (v128.store @at ${vector})`)} (return)`;

/** The lowest words of whole numbers below 2⁵¹. The sum with `$magic` rounds a tie to even, too. */
const lowWords = (a: string, b: string): string => `(${EVEN_WORDS} (f64x2.add ${a} @magic) (f64x2.add ${b} @magic))`;

/** `pmax` gives its first operand for a NaN. */
const clamped = (x: string): string => `(f64x2.pmin (f64x2.pmax @zero ${x}) @most)`;

/** In the pool of a plain array, a NaN with all bits set is a hole. So a NaN that is stored loses its sign. */
const noHole = (x: string): string => `(v128.andnot ${x} (v128.and (v128.const f64x2 -0 -0) (f64x2.ne ${x} ${x})))`;

/** A whole number, less the nearest multiple of 2³²; or 0, if it is not finite. */
const wrapped = (x: string): string => `
  (v128.and (f64x2.eq (f64x2.sub ${x} ${x}) @zero)
    (f64x2.sub ${x}
      (f64x2.mul (f64x2.nearest (f64x2.mul ${x} (v128.const f64x2 0x1p-32 0x1p-32))) (v128.const f64x2 0x1p32 0x1p32))))`;

/** Makes a store for each entry that the lane has stored to. */
const eachStore = (store: string): string => `
  ${repeat(`
    (if (i32.and (i32.load offset=4 @at) @bit)
      (then
        (local.set $to (i32.add @base (i32.mul (i32.load @at) @bytes)))
        (local.set $from (i32.add @at @cell))
        ${store}))`)}
  (br $done)`;

/** Stores each vector as four elements at `$to`, which then moves on by `$gap`. */
function storeFours(...vectors: string[]): string {
  const each = (store: (vector: string) => string): string =>
    vectors.map((vector) => `${store(vector)} (local.set $to (i32.add @to @gap))`).join(" ");
  return `
    (if (i32.eq @bytes (i32.const 1))
      (then ${each((vector) => `(v128.store32_lane 0 @to (i8x16.swizzle ${vector} @narrow))`)})
      (else
        (if (i32.eq @bytes (i32.const 2))
          (then ${each((vector) => `(v128.store64_lane 0 @to (i8x16.swizzle ${vector} @narrow))`)})
          (else ${each((vector) => `(v128.store @to ${vector})`)}))))`;
}

export default `
(module
  (import "0" "0" (memory 1))

  ;; Transposes runs of elements, one for each lane, into entries. Spare lanes repeat the last. It may overrun by 15 entries.
  (func (export "0") (param $to i32) (param $entries i32) (param $pitch i32) (param $group i32) (param $bytes i32)
      (param $flavour i32) (param $from i32) (param $gap i32) (param $used i32) (param $lanes i32)
    (local $at i32) (local $end i32) (local $k i32) (local $p i32) (local $q i32) (local $r i32) (local $s i32)
    (local $a v128) (local $b v128) (local $c v128) (local $d v128) (local $ab v128) (local $cd v128) (local $mask v128)
    (local.set $mask (i32x4.splat (i32.shr_u (i32.const -1) (i32.mul @bytes (i32.const -8)))))
    (local.set $s (i32.sub @from @gap))
    (loop $groups
      (local.set $p (call $next @s @gap @used))
      (local.set $q (call $next @p @gap (i32.sub @used (i32.const 1))))
      (local.set $r (call $next @q @gap (i32.sub @used (i32.const 2))))
      (local.set $s (call $next @r @gap (i32.sub @used (i32.const 3))))
      (local.set $end (i32.add (local.tee $at @to) (i32.mul @entries @pitch)))
      (local.set $k (i32.const 0))
      (loop $runs
        (local.set $a (v128.load (i32.add @p @k)))
        (local.set $b (v128.load (i32.add @q @k)))
        (local.set $c (v128.load (i32.add @r @k)))
        (local.set $d (v128.load (i32.add @s @k)))
        (block $split
          (if (i32.eq @bytes (i32.const 8))
            (then
              ${[LOW_HALVES, HIGH_HALVES].map((halves) => `(v128.store @at (${halves} @a @b)) (v128.store offset=16 @at (${halves} @c @d)) (drop ${NEXT_ENTRY})`).join(" ")}
              (local.set $k (i32.add @k (i32.const 16)))
              (br $split)))
          ${TRANSPOSE}
          (if (i32.eq @bytes (i32.const 1)) (then (if @flavour (then ${splitWords(1, false)}) (else ${splitWords(1, true)}))))
          (if (i32.eq @bytes (i32.const 2)) (then (if @flavour (then ${splitWords(2, false)}) (else ${splitWords(2, true)}))))
          ${["@a", "@b", "@c", "@d"].map((words) => `(v128.store @at ${words}) (drop ${NEXT_ENTRY})`).join(" ")}
          (local.set $k (i32.add @k (i32.const 16))))
        (br_if $runs (i32.lt_u @at @end)))
      (if (i32.and (i32.eq @group (i32.const 32)) (i32.ne @bytes (i32.const 8)))
        (then
          (local.set $at @to)
          (if (i32.eq @flavour (i32.const ${Flavour.Float}))
            (then ${toDoubles("f64x2.promote_low_f32x4")})
            (else
              (if (i32.eq (i32.mul @flavour @bytes) (i32.const 4))
                (then ${toDoubles("f64x2.convert_low_i32x4_u")})
                (else ${toDoubles("f64x2.convert_low_i32x4_s")}))))))
      (local.set $to (i32.add @to @group))
      (local.set $used (i32.sub @used (i32.const 4)))
      (br_if $groups (local.tee $lanes (i32.sub @lanes (i32.const 4))))))

  ;; The address of the next lane's run, if any lane is $left.
  (func $next (param $address i32) (param $gap i32) (param $left i32) (result i32)
    (i32.add @address (select @gap (i32.const 0) (i32.gt_s @left (i32.const 0)))))

  ;; Gives entries their headers: consecutive indices, and no marks.
  (func (export "1") (param $at i32) (param $entries i32) (param $pitch i32) (param $index i32)
    (loop $entries
      (v128.store @at (i32x4.replace_lane 0 (v128.const i64x2 0 0) @index))
      (local.set $index (i32.add @index (i32.const 1)))
      (drop ${NEXT_ENTRY})
      (br_if $entries (local.tee $entries (i32.sub @entries (i32.const 1))))))

  ;; Reads the headers, four at a time, and writes the words from Word.LeastStored on. It blanks three headers past the end.
  (func (export "2") (param $at i32) (param $entries i32) (param $pitch i32) (param $all i32)
    (local $end i32) (local $active v128) (local $zero v128) (local $far v128) (local $ab v128) (local $cd v128)
    (local $indices v128) (local $marks v128) (local $stored v128) (local $unstored v128) (local $unloaded v128) (local $before v128)
    (local $least v128) (local $greatest v128) (local $leastLoaded v128) (local $greatestLoaded v128)
    (local $up v128) (local $down v128) (local $exposed v128) (local $partial v128) (local $reread v128)
    (local.set $end (i32.add @at (i32.mul @entries @pitch)))
    ${[0, 1, 2].map((k) => `(v128.store ${entry("@end", k)} @zero)`).join(" ")}
    (local.set $active (i32x4.splat @all))
    (local.set $far (i32x4.splat (i32.const 0x3fffffff)))
    (local.set $least (local.tee $leastLoaded (local.tee $up @far)))
    (local.set $greatest (local.tee $greatestLoaded (local.tee $down (i32x4.neg @far))))
    ;; The first entry counts as being as far from one before it as the second is from it.
    (local.set $before (i32x4.splat (i32.sub (i32.shl (i32.load @at) (i32.const 1)) (i32.load (i32.add @at @pitch)))))
    ${repeat(`
      (local.set $ab (${shuffle(0, 4, 1, 5)} (local.tee $marks (v128.load @at)) (local.tee $stored (v128.load ${NEXT_ENTRY}))))
      (local.set $reread (v128.or @reread (v128.or @marks @stored)))
      (local.set $cd (${shuffle(0, 4, 1, 5)} (local.tee $marks (v128.load ${NEXT_ENTRY})) (local.tee $stored (v128.load ${NEXT_ENTRY}))))
      (local.set $reread (v128.or @reread (v128.or @marks @stored)))
      (local.set $indices (${LOW_HALVES} @ab @cd))
      (local.set $marks (${HIGH_HALVES} @ab @cd))
      (local.set $unstored (i32x4.eq (local.tee $stored (v128.and @marks @active)) @zero))
      (local.set $unloaded (i32x4.eq (v128.and (i32x4.shr_u @marks (i32.const 16)) @active) @zero))
      (local.set $partial (v128.or @partial (v128.andnot (v128.xor @stored @active) @unstored)))
      (local.set $exposed (v128.or @exposed (v128.andnot @stored @unloaded)))
      ${widen("$least", "$greatest", "@indices", "@unstored")}
      (if (i32.eqz (i32x4.all_true @unloaded)) (then ${widen("$leastLoaded", "$greatestLoaded", "@indices", "@unloaded")}))
      ${widen("$up", "$down", `(i32x4.sub @indices (${shuffle(3, 4, 5, 6)} @before @indices))`, "@unstored")}
      (local.set $before @indices)`)}
    (i32.store ${word(Word.LeastStored)} (call $leastOf @least))
    (i32.store ${word(Word.GreatestStored)} (call $greatestOf @greatest))
    (i32.store ${word(Word.LeastLoaded)} (call $leastOf @leastLoaded))
    (i32.store ${word(Word.GreatestLoaded)} (call $greatestOf @greatestLoaded))
    (i32.store ${word(Word.Gap)} (call $greatestOf (${shuffle(0, 0, 4, 4)} (i32x4.splat (call $leastOf @up)) (i32x4.splat (call $leastOf (i32x4.neg @down))))))
    (i32.store ${word(Word.IsExposed)} (v128.any_true @exposed))
    (i32.store ${word(Word.IsPartial)} (v128.any_true @partial))
    (i32.store ${word(Word.IsReadBack)} (i32.and (i32x4.extract_lane 2 @reread) @all)))

  (func $leastOf (param $a v128) (result i32)
    (local.set $a (i32x4.min_s @a (${HIGH_HALVES} @a @a)))
    (i32x4.extract_lane 0 (i32x4.min_s @a (${shuffle(1, 1, 1, 1)} @a @a))))

  (func $greatestOf (param $a v128) (result i32)
    (i32.sub (i32.const 0) (call $leastOf (i32x4.neg @a))))

  ;; Rounds one group of lanes in each entry as an array does. Narrow integers are left to be cut off by their stores.
  (func (export "3") (param $at i32) (param $entries i32) (param $pitch i32) (param $group i32) (param $flavour i32)
    (local $end i32) (local $a v128) (local $b v128) (local $zero v128) (local $magic v128) (local $most v128) (local $large v128)
    (local.set $end (i32.add @at (i32.mul @entries @pitch)))
    (local.set $magic (v128.const f64x2 0x1.8p52 0x1.8p52))
    (local.set $large (v128.const f64x2 0x1p51 0x1p51))
    (local.set $most (v128.const f64x2 255 255))
    (if (i32.eq @group (i32.const 16))
      (then ${repeat("(v128.store @at (i32x4.min_s (i32x4.max_s (v128.load @at) @zero) (i32x4.splat (i32.const 255))))")} (return)))
    (block $plain (block $float (block $clamped (block $wrapping
      (br_table $wrapping $wrapping $clamped $float $plain @flavour))
      ${fromDoubles(`
        (block (result v128)
          (local.set $a (f64x2.trunc @a))
          (local.set $b (f64x2.trunc @b))
          (if (i32.ne (i64x2.bitmask (f64x2.lt (f64x2.add (f64x2.abs @a) (f64x2.abs @b)) @large)) (i32.const 3))
            (then (local.set $a ${wrapped("@a")}) (local.set $b ${wrapped("@b")})))
          ${lowWords("@a", "@b")})`)})
      ${fromDoubles(lowWords(clamped("@a"), clamped("@b")))})
      ${fromDoubles(`(${LOW_HALVES} (f32x4.demote_f64x2_zero @a) (f32x4.demote_f64x2_zero @b))`)})
    ${fromDoubles(`(block (result v128) (v128.store offset=16 @at ${noHole("@b")}) ${noHole("@a")})`)})

  ;; Makes the stores of each lane from $lane on in turn, which is the order of the original loop. $action is the size of the
  ;; element; or, to add to it, 0 for a double, 3 for a float and 5 for a word.
  (func $replay (export "4") (param $first i32) (param $entries i32) (param $pitch i32) (param $group i32) (param $bytes i32)
      (param $pool i32) (param $gap i32) (param $used i32) (param $action i32) (param $lane i32)
    (local $at i32) (local $end i32) (local $cell i32) (local $base i32) (local $bit i32) (local $to i32) (local $from i32)
    (local.set $end (i32.add @first (i32.mul @entries @pitch)))
    (loop $lanes
      (local.set $at @first)
      (local.set $bit (i32.shl (i32.const 1) @lane))
      (local.set $base (i32.add @pool (i32.mul @lane @gap)))
      ;; Actions 0, 3 and 8 take doubles.
      (local.set $cell
        (i32.add (i32.mul (i32.shr_u @lane (i32.const 2)) @group)
          (i32.shl (i32.and @lane (i32.const 3))
            (i32.add (i32.const 2) (i32.and (i32.shr_u (i32.const 0x109) @action) (i32.const 1))))))
      (block $done
        (block $8 (block $addWord (block $4 (block $addFloat (block $2 (block $1 (block $addDouble
          (br_table $addDouble $1 $2 $addFloat $4 $addWord $8 @action))
          ${eachStore("(f64.store @to (f64.add (f64.load @to) (f64.load offset=16 @from)))")})
          ${eachStore("(i32.store8 @to (i32.load offset=16 @from))")})
          ${eachStore("(i32.store16 @to (i32.load offset=16 @from))")})
          ${eachStore("(f32.store @to (f32.demote_f64 (f64.add (f64.promote_f32 (f32.load @to)) (f64.load offset=16 @from))))")})
          ${eachStore("(i32.store @to (i32.load offset=16 @from))")})
          ${eachStore("(i32.store @to (i32.add (i32.load @to) (i32.load offset=16 @from)))")})
        ${eachStore("(i64.store @to (i64.load offset=16 @from))")})
      (br_if $lanes (i32.lt_u (local.tee $lane (i32.add @lane (i32.const 1))) @used))))

  ;; Makes the same stores in the order of the entries, four at a time where they are neighbours. No two lanes may store to one
  ;; element, all must store to the same entries, and they must fill their groups. Elements have four bytes at most.
  (func (export "5") (param $at i32) (param $entries i32) (param $pitch i32) (param $group i32) (param $bytes i32)
      (param $pool i32) (param $gap i32) (param $used i32)
    (local $to i32) (local $from i32) (local $left i32) (local $taken i32)
    (local $a v128) (local $b v128) (local $c v128) (local $d v128) (local $ab v128) (local $cd v128) (local $narrow v128)
    (local.set $narrow
      (select (v128.const i32x4 0x0c080400 0 0 0) (v128.const i32x4 0x05040100 0x0d0c0908 0 0) (i32.eq @bytes (i32.const 1))))
    (loop $entries
      (local.set $to (i32.add @pool (i32.mul (i32.load @at) @bytes)))
      (local.set $from @at)
      (local.set $left @used)
      (local.set $taken (i32.const 1))
      (block $done
        (br_if $done (i32.eqz (i32.and (i32.load offset=4 @at) (i32.const 1))))
        (if (i32.eq @gap @bytes)
          (then
            (loop $groups
              (local.set $a (v128.load offset=16 @from))
              ${storeFours("@a")}
              (local.set $to (i32.add @to (i32.mul @gap (i32.const 3))))
              ${NEXT_GROUP})
            (br $done)))
        (block $single
          (br_if $single (i32.lt_u @entries (i32.const 4)))
          ${[1, 2, 3].map((k) => `(br_if $single (i64.ne (i64.load ${entry("@at", k)}) (i64.add (i64.load @at) (i64.const ${k}))))`).join(" ")}
          (local.set $taken (i32.const 4))
          (loop $groups
            ${["$a", "$b", "$c", "$d"].map((name, k) => `(local.set ${name} (v128.load offset=16 ${entry("@from", k)}))`).join(" ")}
            ${TRANSPOSE}
            ${storeFours("@a", "@b", "@c", "@d")}
            ${NEXT_GROUP})
          (br $done))
        (call $replay @at (i32.const 1) @pitch @group @bytes @pool @gap @used @bytes (i32.const 0)))
      (local.set $at (i32.add @at (i32.mul @taken @pitch)))
      (br_if $entries (local.tee $entries (i32.sub @entries @taken))))))`.replace(/@(\w+)/g, "(local.get $$$1)");
