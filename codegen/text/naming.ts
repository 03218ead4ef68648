/** Which values get a local, and which are written inside the expression that uses them. A value is computed once. */
import {
  type Branch,
  gammasAfter,
  isImmediate,
  isInstruction,
  type Loop,
  sliceOf,
  type Statement,
  stepOf,
  type Value,
} from "../../src/ir/ir.js";
import { isCheck, traitsOf } from "../../src/ir/ops.js";

export interface NamingRules {
  /** Variables are copied, and a select gets a local, so that no type of the code around reaches an expression. */
  readonly copiesVariables: boolean;
  /** Operations of different nodes stay in statements of their own, and so in the order of the schedule. */
  readonly keepsOrder: boolean;
}

/** Operations in one printed expression. */
const LONGEST_EXPRESSION = 14;

/** A printed statement, into which values may be inlined. */
interface Host {
  readonly block: readonly Statement[];
  readonly node: number | undefined;
  /** The effects from it to the end of the routine. A load may not move past a store, so nothing is inlined across one. */
  readonly effects: number;
  size: number;
}

export class Naming {
  readonly #uses = new Map<Value, number>();
  /** For a value whose first use could take it in: the statement of that use, and the instruction. */
  readonly #hosts = new Map<Value, { host: Host; user: Value | undefined }>();
  readonly #inline = new Set<Value>();
  readonly #storedBy = new Map<Value, Value>();
  /** The reads of a variable that a `write` needs after an earlier one has changed it. */
  readonly #stale = new Set<Value>();
  #effects = 0;

  constructor(
    body: readonly Statement[],
    private readonly rules: NamingRules,
  ) {
    const written = new Set<string | undefined>();
    for (const write of body.filter(isInstruction).filter(({ op }) => op === "write" || op === "finish")) {
      const reads = written.size > 0 ? [...sliceOf([write])] : [];
      for (const read of reads) if (read.op === "read" && written.has(read.name)) this.#stale.add(read);
      written.add(write.name);
    }
    this.#visit(body);
  }

  uses(value: Value): number {
    return this.#uses.get(value) ?? 0;
  }

  /** Whether it is written where it is used, and not where it stands. */
  isInline(value: Value): boolean {
    return this.#inline.has(value) || this.#isCheap(value);
  }

  /** The author's word for a value: its variable, or the array or field that it comes from or goes to. */
  stemOf(value: Value): string {
    if (value.op === "call") return "result";
    if (value.op === "reserve") return "length";
    const access = value.op === "load" || value.op === "store" ? value : this.#storedBy.get(value);
    if (value.name !== undefined || !access)
      return value.name ?? (value.op === "buffer" || value.op === "location" ? value.op : value.floats ? "c" : "t");
    const [object, key] = access.args;
    return key.op === "field" ? String(key.name) : object.op === "load" || object.name ? this.stemOf(object) : "t";
  }

  /** What costs nothing to write again at each use: a variable, or a counter with an offset. */
  #isCheap(value: Value): boolean {
    const { op, args, when } = value;
    if (op === "read") return !this.rules.copiesVariables && !when && !this.#stale.has(value);
    return op === "int.add" && args[1].op === "constant" && (args[0].op === "final" || stepOf(args[0]) !== undefined);
  }

  /** Backwards, so that all uses of a value have been seen when it is reached. */
  #visit(block: readonly Statement[]): void {
    for (let place = block.length - 1; place >= 0; place--) {
      const statement = block[place];
      if (statement.op === "loop") this.#visitLoop(statement, block);
      else if (statement.op === "if") this.#visitBranch(statement, gammasAfter(block, place), block);
      else if (statement.op !== "gamma" && !this.#isCheap(statement)) this.#visitInstruction(statement, block);
    }
  }

  #visitLoop(loop: Loop, block: readonly Statement[]): void {
    for (const phi of loop.phis) this.#use(stepOf(phi) ?? phi.args[1]);
    for (const arg of loop.control.args) this.#use(arg);
    this.#visit(loop.body);
    const host: Host = { block, node: undefined, effects: ++this.#effects, size: 0 };
    if (loop.when) this.#use(loop.when, host);
    for (const phi of loop.phis) this.#use(phi.args[0], host);
  }

  /** Each arm ends by assigning the γs. */
  #visitBranch({ condition, arms }: Branch, gammas: readonly Value[], block: readonly Statement[]): void {
    arms.forEach((arm, side) => {
      for (const gamma of gammas.filter((each) => this.uses(each) > 0))
        this.#use(gamma.args[side + 1], { block: arm, node: undefined, effects: this.#effects, size: 0 });
      this.#visit(arm);
    });
    this.#use(condition, { block, node: undefined, effects: this.#effects, size: 0 });
  }

  #visitInstruction(value: Value, block: readonly Statement[]): void {
    const { op, args, when } = value;
    const { acts } = traitsOf(op);
    const isRead = this.uses(value) > 0;
    if (op === "final" || op === "parameter" || !(acts || isRead || isCheck(op))) return;

    let host = acts || isCheck(op) ? undefined : this.#hostFor(value, block);
    if (host) this.#inline.add(value);
    // Inside its user a value needs no predicate: the user is evaluated only under the same, or a stronger one.
    const needsPredicate = when && !host;
    if (acts) this.#effects++;
    host ??= { block, node: value.slot?.issue?.node, effects: this.#effects, size: 0 };
    host.size++;

    if (op === "store") this.#storedBy.set(args[2], value);
    const readsBack = op === "store" && isRead;
    const repeated = readsBack ? 2 : Number(repeatsFirstOperand(value));
    args.forEach((arg, k) => this.#use(arg, k < repeated ? undefined : host, value));
    if (needsPredicate) this.#use(when, readsBack ? undefined : host);
  }

  #hostFor(value: Value, block: readonly Statement[]): Host | undefined {
    const { host, user } = this.#hosts.get(value) ?? {};
    if (!host || this.uses(value) > 1 || host.block !== block || host.effects !== this.#effects) return undefined;
    const { op, name, floats, when, slot } = value;
    const needsLocal =
      op === "create" ||
      op === "location" ||
      op === "increment" ||
      op === "decrement" ||
      (this.rules.copiesVariables && (op === "select" || (op === "read" && user?.op !== "call")));
    const isAuthors = name !== undefined && !floats && op !== "read" && user !== undefined && user.op !== "write";
    const leavesNode = this.rules.keepsOrder && slot?.issue && slot.issue.node !== host.node && user !== undefined;
    if (needsLocal || isAuthors || leavesNode || host.size >= LONGEST_EXPRESSION) return undefined;
    return !when || (user && runsOnlyWhen(user, value, when)) ? host : undefined;
  }

  #use(value: Value, host?: Host, user?: Value): void {
    if (isImmediate(value)) return;
    if (value.op === "integer" || this.#isCheap(value)) {
      // Twice, since the operand may be written any number of times.
      for (const arg of value.args) this.#uses.set(arg, this.uses(arg) + 2);
      return;
    }
    this.#uses.set(value, this.uses(value) + 1);
    if (host) this.#hosts.set(value, { host, user });
  }
}

/** A check for an integer names its operand three times. A load that must not throw names its object twice. */
function repeatsFirstOperand({ op, traps, native }: Value): boolean {
  return op === "integer" || op === "length" || op === "buffer" || (op === "load" && !traps && !native);
}

/** Whether `user` evaluates its operand `value` only if `when` holds. */
function runsOnlyWhen(user: Value, value: Value, when: Value): boolean {
  const { op, args } = user;
  // The operand of `++` is copied ahead of its predicate.
  if (op === "increment" || op === "decrement") return false;
  if (user.when === when) return true;
  if (op === "both") return args[0] === when && args[1] === value;
  if (op !== "select" || args[0] === value) return false;
  const [outer, own] = user.when && when.op === "both" ? when.args : [undefined, when];
  if (outer !== user.when) return false;
  return args[1] === value ? own === args[0] : own.op === "not" && own.args[0] === args[0];
}
