/**
 * A kernel does the work under a condition whether that holds or not, while JavaScript skips it. A probe lets the launcher
 * find out how much that saves: it says whether the condition holds at one point of the iteration space.
 *
 * A probe is a straight routine of arithmetic, loads and `setting`s.
 * It only steers the choice between two ways to the same result, so it need not be exact.
 */
import { literalOf, type Loop, loopsAround, numberOf, Routine, type Value } from "../../../src/ir/ir.js";
import { operatorOf, type OperatorOrOp } from "../../../src/ir/ops.js";
import { Polynomial } from "../../analysis/polynomial.js";
import type { Packings } from "../../plan/packing.js";
import type { Nest } from "../../analysis/nest.js";
import type { Panel } from "../../analysis/panels.js";

/** Where the guard puts what a probe needs, among the operands of the launcher. */
export interface Operands {
  trips(loop: Loop): number;
  /** The origin of a dimension. Its stride comes next. */
  origin(panel: Panel, dimension: number): number;
}

/** For a condition in the body of `loop`. At a point that is outside a triangle, the probe is false. */
export function probeOf(nest: Nest, packings: Packings, operands: Operands, condition: Value, loop: Loop): Routine {
  const { space, invariants } = nest;
  const routine = new Routine(nest.root.origin);
  const made = new Map<string, Value>();
  const once = (key: string, make: () => Value): Value => {
    if (!made.has(key)) made.set(key, make());
    return made.get(key) as Value;
  };
  const emit = (operator: OperatorOrOp, args: Value[]): Value =>
    once(`${JSON.stringify(operatorOf(operator))} ${args.map(({ id }) => id)}`, () => {
      const value = routine.create(operator, args);
      routine.body.push(value);
      return value;
    });
  const operand = (index: number): Value => emit({ op: "setting", of: "operands", index }, []);
  const iteration = (each: Loop): Value => emit({ op: "setting", of: "point", index: space.loops.indexOf(each) }, []);
  const plus = (a: Value, b: Value): Value => (numberOf(a) === 0 ? b : emit("add", [a, b]));
  const times = (a: Value, factor: number): Value => (factor === 1 ? a : emit("mul", [a, routine.constant(factor)]));

  /** Of a linear form, each of whose atoms is an iteration number, or else the test of a loop, for its trip count. */
  function linear({ constantTerm, terms }: Polynomial): Value {
    const valueOf = (atom: Value): Value => {
      const counted = space.loopOf(atom);
      return counted ? iteration(counted) : operand(operands.trips(atom.loop ?? nest.root));
    };
    const products = terms.map(({ coefficient, atoms }) => times(valueOf(atoms[0]), coefficient));
    return products.reduce(plus, routine.constant(constantTerm));
  }

  function element(load: Value): Value {
    const { panel, access } = nest.accessOf(load);
    return panel.origins.reduce(
      (array, _, level) => {
        const own = packings.of(panel).order.filter((k) => panel.dimensions[k].level === level);
        const moves = own.map((k) =>
          emit("mul", [linear(access.subscripts[k]), operand(operands.origin(panel, k) + 1)]),
        );
        return emit("load", [array, moves.reduce(plus, operand(operands.origin(panel, own[0])))]);
      },
      operand(nest.panels.indexOf(panel)),
    );
  }

  /** A scalar is given as its truth where only that counts, just as for the kernel. */
  function translate(value: Value, isCondition: boolean): Value {
    return once(`${value.id} ${isCondition}`, () => {
      const { op, args } = value;
      if (op === "constant") return routine.constant(Number(literalOf(value)));
      if (invariants.isScalarInput(value)) {
        const index = packings.knownSettingOf(value, isCondition);
        return index === undefined ? routine.constant(0) : emit({ op: "setting", index }, []);
      }
      if (op === "load") return element(value);
      if (op === "phi") {
        const travel = times(iteration(value.loop ?? nest.root), Number(nest.data.steps.get(value)));
        return plus(translate(args[0], false), travel);
      }
      if (op === "copy" || op === "numeric") return translate(args[0], false);
      if (op === "increment" || op === "decrement")
        return emit("add", [translate(args[0], false), routine.constant(op === "increment" ? 1 : -1)]);
      const isLogical = (k: number): boolean =>
        op === "not" || op === "both" || (op === "select" && (k === 0 || isCondition));
      return emit(
        value.operator,
        args.map((arg, k) => translate(arg, isLogical(k))),
      );
    });
  }

  const isInTriangle = (each: Loop): Value =>
    emit("lt", [iteration(each), linear(space.tripsNow(each, ({ control }) => Polynomial.atom(control)).reduced)]);
  const sloped = [...loopsAround(loop), loop].filter((each) => space.slopes.has(each));
  emit("return", [
    sloped.map(isInTriangle).reduce((all, next) => emit("both", [next, all]), translate(condition, true)),
  ]);
  return routine;
}
