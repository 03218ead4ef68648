/**
 * The object graph of a nest: the paths of fields and elements by which it gets from its inputs to its numbers. Each path is a *node*, and
 * each value at the end of it is an *instance*. In a kernel, a reference is only the number of an instance.
 */
import { remembered } from "../../../src/collections.js";
import { Gang, Role } from "../../../src/gang.js";
import { isAccess, type Value } from "../../../src/ir/ir.js";
import { Refusal } from "../../../src/ir/refusal.js";
import { closure, mergedBy, notNumeric, type Slice } from "./slice.js";

export class ObjectNode {
  /** By the name of a field. The elements of an array of rows have the name `[]`. */
  readonly children = new Map<string, ObjectNode>();
  /** The loads and stores of the numbers in its pool, in the order of the program. */
  readonly accesses: Value[] = [];

  /** `input` is the object itself, for a node without a parent; or what a method must be. */
  constructor(
    readonly rank: number,
    public role: Role,
    readonly parent?: ObjectNode,
    readonly field?: string,
    readonly input?: Value,
  ) {}

  get isWritten(): boolean {
    return this.accesses.some(({ op }) => op === "store");
  }

  /** As the source has it, with nothing between the brackets. */
  get path(): string {
    if (!this.parent) return this.input?.name ?? this.input?.args[1]?.name ?? "array";
    return this.parent.path + (this.field ? `.${this.field}` : "[]");
  }
}

export class ObjectGraph {
  /** Parents come before their children. */
  readonly nodes: ObjectNode[] = [];
  /** The tests that a method is the one that was inlined, and the loads of those methods. The launcher does them. */
  readonly methodTests = new Set<Value>();
  readonly #roots = new Map<Value, ObjectNode>();
  readonly #nodes = new Map<Value, ObjectNode>();
  readonly #pools = new Map<Value, ObjectNode>();

  /** Throws a `Refusal` unless each reference of the slice has one node, and is only used to get further. */
  constructor(private readonly slice: Slice) {
    for (const value of slice.values) {
      if (isAccess(value)) this.#add(value);
      if (!slice.references.has(value)) continue;
      const isOnlyFollowed = (user: Value): boolean =>
        isAccess(user)
          ? user.args.lastIndexOf(value) === 0
          : mergedBy(user).includes(value) &&
            slice.references.has(user) &&
            (user.op !== "gamma" || user.args[0] !== value);
      if (!slice.usersOf(value).every(isOnlyFollowed) || slice.isTested(value) || slice.carried.includes(value))
        throw choosesArrays(value);
    }
    for (const value of slice.values.filter((each) => slice.references.has(each)))
      if (mergedBy(value).some((merged) => this.nodeOf(merged) !== this.nodeOf(value))) throw choosesArrays(value);
    if (this.nodes.length > Gang.MostNodes)
      throw new Refusal("it uses too many arrays and fields", slice.root.origin.span, "split it into smaller nests");
  }

  /** Of a reference. */
  nodeOf(reference: Value): ObjectNode {
    const { slice } = this;
    if (reference.op === "constant") throw choosesArrays(slice.root.control);
    if (slice.isInput(reference)) {
      const input = slice.invariants.hoist(reference);
      return remembered(this.#roots, input, () => this.#create(Role.Record, undefined, undefined, input));
    }
    const sources = closure([reference], (value) => (slice.isInput(value) ? [] : mergedBy(value)));
    const known = [...sources].find((source) => slice.isInput(source) || this.#nodes.has(source));
    if (!known) throw choosesArrays(reference);
    return this.#nodes.get(known) ?? this.nodeOf(known);
  }

  /** The node whose pool holds the number that is accessed. Undefined for the load of a reference. */
  poolOf(access: Value): ObjectNode | undefined {
    return this.#pools.get(access);
  }

  #add(access: Value): void {
    const { slice } = this;
    const [object, key] = access.args;
    const owner = this.nodeOf(object);
    const isReference = slice.references.has(access);
    const field = key.op === "field" ? key.name : undefined;
    if (!field) {
      const role = isReference ? Role.Rows : Role.Numbers;
      if (owner.role !== Role.Record && owner.role !== role) throw notNumeric(access);
      owner.role = role;
    }
    const [test, ...others] = slice.usersOf(access);
    const isMethod =
      !!field &&
      test?.op === "is" &&
      others.length === 0 &&
      slice.isInput(test.args[1]) &&
      test.args[1].op === "read" &&
      slice.usersOf(test).every((user) => user.op === "assume" && !user.as("assume")?.keyword) &&
      !slice.isTested(test);
    if (isMethod) {
      const method = slice.invariants.hoist(test.args[1]);
      remembered(owner.children, `${field} ${method.id}`, () => this.#create(Role.Method, owner, field, method));
      this.methodTests.add(access).add(test);
      return;
    }
    const role = isReference ? Role.Record : Role.Number;
    const node =
      field || isReference ? remembered(owner.children, field ?? "[]", () => this.#create(role, owner, field)) : owner;
    if (isReference === (node.role === Role.Number) && node !== owner) throw notNumeric(access);
    (isReference ? this.#nodes : this.#pools).set(access, node);
    if (!isReference) node.accesses.push(access);
  }

  #create(role: Role, parent?: ObjectNode, field?: string, input?: Value): ObjectNode {
    const node = new ObjectNode(this.nodes.length, role, parent, field, input);
    this.nodes.push(node);
    return node;
  }
}

function choosesArrays({ origin }: Value): Refusal {
  return new Refusal("it chooses between arrays, or tests one", origin.span, "do that before the nest");
}
