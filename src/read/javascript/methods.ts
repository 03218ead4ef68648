/**
 * The methods of a file, for inlining. Which one a call means is only a guess, so the guard compares the function that the
 * object has with the one that was inlined. For that, the function is *captured* in a variable where it is defined, before
 * any code could replace it.
 */
import type * as ES from "estree";
import { walk } from "estree-walker";
import { memoized } from "../../collections.js";
import { groupBy } from "../../collections.js";
import type { Span } from "../../diagnostic.js";
import type { Patch } from "../../surroundings.js";
import { isFunction, type LoopSite, type Program, spanOf, unwrap } from "./program.js";

export interface Method {
  readonly name: string;
  readonly node: ES.Function;
  /** The name of the class or the object that has it, and the class itself. */
  readonly owner: string;
  readonly home?: ES.Class;
  /** The block whose statement defines it. The variable that captures it is visible there. */
  readonly block: ES.Node;
  readonly capture: string;
  readonly patches: readonly Patch[];
}

/** A method with more nodes is not worth inlining, and one with these statements cannot be. */
const MOST_NODES = 150;
const OBSTACLES = /^(For|ForIn|ForOf|While|DoWhile|Switch|Try)Statement$|^(New|Object|Array)Expression$|^Super$/;

/** A function that is given a name. Only if a loop calls that name is it examined: it is no method if something may replace it. */
interface Candidate {
  readonly name: string;
  examine(): Method | undefined;
}

/** The methods of one block that have one name, and may be inlined. */
interface Namesakes {
  /** The first of each owner, and of each class. */
  readonly byOwner: ReadonlyMap<string | ES.Node | undefined, Method>;
  /** The first of the owner that the file says `new` of most often. */
  readonly commonest: Method | undefined;
}

export class Methods {
  readonly #byCapture = new Map<string, Method>();

  constructor(
    private readonly program: Program,
    private readonly prefix: string,
  ) {}

  /** Among those that have been guessed. */
  capturedBy(variable: string): Method | undefined {
    return this.#byCapture.get(variable);
  }

  /** The likeliest: that of the class that the call is in, or of the owner that it names, or else of the commonest class. */
  guess(name: string, { ancestors }: LoopSite, receiver: { owner?: string; home?: ES.Node }): Method | undefined {
    const visible = ancestors.flatMap((node, k) => {
      const isBody = node.type === "Program" || (node.type === "BlockStatement" && isFunction(ancestors[k - 1]));
      const candidates = isBody && this.#methodsOf(node).get(name);
      return candidates ? this.#namesakes(candidates) : [];
    });
    const [own] = visible.flatMap(({ byOwner }) => byOwner.get(receiver.owner ?? receiver.home) ?? []);
    const method = own ?? this.#commonest(visible.flatMap(({ commonest }) => commonest ?? []));
    if (method) this.#byCapture.set(method.capture, method);
    return method;
  }

  /** By name: those that the statements of a file or of a function define. */
  readonly #methodsOf = memoized((block: ES.Program | ES.BlockStatement) =>
    groupBy(
      block.body.flatMap((statement) => this.#survey(statement, block)),
      ({ name }) => name,
    ),
  );

  readonly #namesakes = memoized((candidates: readonly Candidate[]): Namesakes => {
    const methods = candidates.flatMap((candidate) => candidate.examine() ?? []);
    const fit = methods.filter(({ node, capture }) => isSmall(node) && !this.program.names.has(capture));
    const byOwner = new Map<string | ES.Node, Method>();
    for (const method of fit.toReversed()) byOwner.set(method.owner, method).set(method.home ?? method.owner, method);
    return { byOwner, commonest: this.#commonest(fit) };
  });

  #commonest(methods: readonly Method[]): Method | undefined {
    const count = ({ owner }: Method): number => this.program.made.get(owner) ?? 0;
    return methods.reduce((best, each) => (best && count(best) >= count(each) ? best : each), methods.at(0));
  }

  #survey(statement: ES.Node, block: ES.Node): Candidate[] {
    const exported = statement.type === "ExportNamedDeclaration" || statement.type === "ExportDefaultDeclaration";
    const node = exported ? (statement.declaration as ES.Node | null) : statement;
    const after = spanOf(statement).end;
    if (node?.type === "ClassDeclaration" && node.id) return this.#surveyValue(node, node.id.name, block, after);
    if (node?.type === "VariableDeclaration") {
      // Another declarator could run code before the capture.
      const { id, init } = node.declarations[node.declarations.length - 1];
      if (id.type === "Identifier" && init) return this.#surveyValue(unwrap(init), id.name, block, after);
    }
    if (node?.type !== "ExpressionStatement") return [];
    const { expression } = node;
    return (expression.type === "SequenceExpression" ? expression.expressions : [expression]).flatMap((each) =>
      each.type === "AssignmentExpression" && each.operator === "="
        ? this.#surveyAssignment(each, block, spanOf(statement))
        : [],
    );
  }

  /** A class or an object literal, which has just been given a name. */
  #surveyValue(value: ES.Node, owner: string, block: ES.Node, at: number): Candidate[] {
    const isClass = value.type === "ClassDeclaration" || value.type === "ClassExpression";
    if (!isClass && value.type !== "ObjectExpression") return [];
    const members: readonly ES.Node[] = isClass ? value.body.body : value.properties;
    const isStatic = (member: ES.Node): boolean => !isClass || ("static" in member && member.static);
    const placeOf = (member: ES.Node, key: string | undefined): string => `${isStatic(member)} ${key}`;
    const lastingMembers = (): ReadonlySet<ES.Node> => {
      const names = ["this", "super", owner, (isClass && value.id?.name) || owner];
      if (hasDecorators(value) || members.some((member) => this.#mayReplace(member, names))) return new Set();
      const keyed = members.filter((member) => keyTakenBy(member) !== undefined);
      const places = groupBy(keyed, (member) => placeOf(member, keyTakenBy(member)));
      const alone = [...places.values()].filter(({ length }) => length === 1).flat();
      return new Set(alone.filter((member) => !places.has(placeOf(member, ANY_KEY))));
    };
    let lasting: ReadonlySet<ES.Node> | undefined;
    return members.flatMap((member) => {
      if (
        (member.type !== "MethodDefinition" && member.type !== "Property") ||
        (member.kind !== "method" && member.kind !== "init")
      )
        return [];
      const node = member.value as ES.Node;
      if (member.key.type !== "Identifier" || member.computed || !isFunction(node)) return [];
      const { name } = member.key;
      const examine = (): Method | undefined => {
        if (!(lasting ??= lastingMembers()).has(member)) return undefined;
        const path = `${owner}${isStatic(member) ? "" : ".prototype"}`;
        const source = this.program.typescript ? `(${path} as any)` : path;
        // The annotation lets a bundler drop the capture, and with it a class that nothing uses.
        return this.#method({ name, node, owner, home: isClass ? value : undefined, block }, (capture, declared) => [
          { at, text: `;var ${declared} = /* @__PURE__ */ (function () { return ${source}.${name}; })();` },
        ]);
      };
      return { name, examine };
    });
  }

  /** `A.prototype.name = function …`. That stays in one piece, so the function keeps its name, and the type that TypeScript infers. */
  #surveyAssignment({ left, right }: ES.AssignmentExpression, block: ES.Node, statement: Span): Candidate | [] {
    const node = unwrap(right);
    if (left.type !== "MemberExpression" || left.computed || left.property.type !== "Identifier" || !isFunction(node))
      return [];
    let root: ES.Node = left.object;
    while (root.type === "MemberExpression") root = root.object;
    // The method of a built-in may be called on a primitive, which sloppy code would box.
    if (root.type !== "Identifier" || /^(Number|String|Boolean|BigInt|Symbol|Object)$/.test(root.name)) return [];
    const method = { name: left.property.name, node, owner: root.name, block };
    const examine = (): Method =>
      this.#method(method, (capture, declared) => [
        { at: statement.start, text: `var ${declared}; ` },
        { at: spanOf(left).start, text: `${capture} = `, isPrefix: true },
      ]);
    return { name: method.name, examine };
  }

  #method(
    method: Omit<Method, "capture" | "patches">,
    patches: (capture: string, declared: string) => Patch[],
  ): Method {
    const capture = `${this.prefix}${method.name}_at${spanOf(method.node).start}`;
    return { ...method, capture, patches: patches(capture, this.program.typescript ? `${capture}: any` : capture) };
  }

  /** Whether a member could put another function in the place of a method, while its class or object is being made. */
  #mayReplace(member: ES.Node, namesOfOwner: readonly string[]): boolean {
    if (member.type === "StaticBlock" || member.type === "SpreadElement" || hasDecorators(member)) return true;
    if (member.type !== "PropertyDefinition" || !member.static || !member.value) return false;
    const { start, end } = spanOf(member.value);
    return (
      this.program.source.text
        .slice(start, end)
        .split(/[^\w$]+/)
        .some((word) => namesOfOwner.includes(word)) || member.value.type.startsWith("New")
    );
  }
}

function hasDecorators(node: ES.Node): boolean {
  return "decorators" in node && Array.isArray(node.decorators) && node.decorators.length > 0;
}

const ANY_KEY = "[]";

/** A computed key may be any name, unless it is one of `Symbol`'s. */
function keyTakenBy(member: ES.Node): string | undefined {
  if (!("key" in member) || (member.type as string) === "TSDeclareMethod") return undefined;
  const { key, computed } = member;
  if (!computed) return key.type === "Identifier" ? key.name : key.type === "Literal" ? String(key.value) : undefined;
  const isSymbol = key.type === "MemberExpression" && key.object.type === "Identifier" && key.object.name === "Symbol";
  return isSymbol ? undefined : ANY_KEY;
}

function isSmall({ body, async, generator }: ES.Function): boolean {
  if (!body || async || generator) return false;
  let size = body.type === "BlockStatement" && body.body.some(({ type }) => type === "ThrowStatement") ? Infinity : 0;
  walk(body, {
    enter({ type }) {
      size += OBSTACLES.test(type) ? Infinity : 1;
      if (type === "ThrowStatement" || size > MOST_NODES) this.skip();
    },
  });
  return size <= MOST_NODES;
}
