/** Value numbering: applies a pass's replacements, simplifies each instruction, and makes equal floating values one. */
import { literalOf, numberOf, type Routine, type Statement, type Value } from "./ir.js";
import { isCheck, isSameOperator, type Operator } from "./ops.js";
import { Refusal } from "./refusal.js";
import { inferType, simplify } from "./simplify.js";

/** Finds a value by its op and its operands. Each is filed under its newest operand, which few others share. */
export class ValueTable {
  readonly #filed = new Map<number, Value[]>();

  find(operator: Operator, args: readonly Value[], when?: Value): Value | undefined {
    const candidates = this.#filed.get(newestOf(args));
    if (!candidates) return undefined;
    for (const value of candidates) {
      if (
        value.op === operator.op &&
        value.when === when &&
        same(value.args, args) &&
        isSameOperator(value.operator, operator)
      )
        return value;
    }
    return undefined;
  }

  /** The value that equals this one, if there is one. Otherwise this one, which is then filed. */
  intern(value: Value): Value {
    const known = this.find(value.operator, value.args, value.when);
    if (known) return known;
    const key = newestOf(value.args);
    const candidates = this.#filed.get(key);
    if (candidates) candidates.push(value);
    else this.#filed.set(key, [value]);
    return value;
  }
}

function newestOf(args: readonly Value[]): number {
  let newest = -1;
  for (const { id } of args) if (id > newest) newest = id;
  return newest;
}

function same(a: readonly Value[], b: readonly Value[]): boolean {
  if (a.length !== b.length) return false;
  for (let k = 0; k < a.length; k++) if (a[k] !== b[k]) return false;
  return true;
}

/** Takes all floating values out of the blocks. Returns the checks that are needed: those that were there, then `added`. */
export function numberValues(
  routine: Routine,
  replacements: ReadonlyMap<Value, Value>,
  added: readonly Value[],
  keepsSchedule: boolean,
): Value[] {
  const leaders = new Array<Value | undefined>(routine.size);
  const table = new ValueTable();
  const checks: Value[] = [];

  function leaderOf(value: Value): Value {
    const known = leaders[value.id];
    if (known) return known;
    const replacement = replacements.get(value);
    if (replacement) return (leaders[value.id] = leaderOf(replacement));
    if (value.op === "phi" || value.op === "constant" || value.op === "field") return value;

    const { args } = value;
    for (let k = 0; k < args.length; k++) args[k] = leaderOf(args[k]);
    value.when &&= leaderOf(value.when);
    inferType(value);
    let leader = keepsSchedule && !value.floats ? value : simplify(routine, value);
    if (leader === value && value.floats && value.op !== "exists") leader = table.intern(value);
    return (leaders[value.id] = leader);
  }

  function visit(block: readonly Statement[]): Statement[] {
    const kept: Statement[] = [];
    for (const statement of block) {
      if (statement.op === "if") throw new Error("values are numbered only after if-conversion");
      if (statement.op === "loop") {
        statement.phis = statement.phis.filter((phi) => !replacements.has(phi));
        statement.body = visit(statement.body);
        for (const phi of statement.phis) phi.args = phi.args.map(leaderOf);
        statement.control = leaderOf(statement.control);
        statement.when &&= leaderOf(statement.when);
        kept.push(statement);
      } else if (statement.floats) {
        if (isCheck(statement.op)) checks.push(statement);
      } else if (leaderOf(statement) === statement) kept.push(statement);
    }
    return kept;
  }

  routine.body = visit(routine.body);
  return distinctChecks(routine, [...checks, ...added].filter((check) => !replacements.has(check)).map(leaderOf));
}

/** Drops the checks that are sure to pass, and those that another implies. */
function distinctChecks(routine: Routine, leaders: readonly Value[]): Value[] {
  const bounds = new Map<Value, Value>();
  const variables = new Set<string | undefined>();
  const distinct: Value[] = [];
  for (const check of new Set(leaders)) {
    const [operand] = check.args;
    if (check.op === "check" && operand.op === "constant") {
      if (literalOf(operand)) continue;
      throw neverPasses(check);
    } else if (check.operator.op === "atLeast") {
      const { least } = check.operator;
      if (routine.isNative && Number(operand.range?.[0]) >= least) continue;
      const earlier = bounds.get(operand);
      if (least > (earlier?.as("atLeast")?.least ?? least)) earlier?.become(check.operator);
      if (earlier || (numberOf(operand) ?? -Infinity) >= least) continue;
      bounds.set(operand, check);
    } else if (check.op === "exists") {
      if (variables.has(check.name)) continue;
      variables.add(check.name);
    }
    if (isCheck(check.op)) distinct.push(check);
  }
  return distinct;
}

export function neverPasses({ origin }: Value): Refusal {
  return new Refusal(
    "its guard could never pass",
    origin.span,
    "keep its indices whole, and what it writes apart from what it reads",
  );
}
