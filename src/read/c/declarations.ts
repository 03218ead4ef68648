/** From specifiers and declarators to types, and to the names that they declare. */
import { convertTo, type Numeric } from "../../ir/scalars.js";
import { evaluate, evaluateAs } from "./constants.js";
import { readExpression } from "./expressions.js";
import { childOf, type SyntaxNode } from "./parser.js";
import { type Scope, spanOf } from "./scope.js";
import type { Expression, Routine, CStatement, Variable } from "./syntax.js";
import { asConst, basicType, type CType, decay, pointerTo, unknownType } from "./types.js";

export interface Declared {
  readonly name: string | undefined;
  readonly type: CType;
  /** Of a function: its list of parameters. */
  readonly parameters?: SyntaxNode;
}

function hasWord({ children }: SyntaxNode, word: string): boolean {
  return children.some(({ type, first }) => /_(qualifier|class_specifier)$/.test(type) && first.text === word);
}

function qualified(type: CType, node: SyntaxNode): CType {
  if (hasWord(node, "volatile")) return unknownType("something `volatile`, or with an attribute");
  const restricted = type.kind === "pointer" && hasWord(node, "restrict") ? { ...type, isRestrict: true } : type;
  return hasWord(node, "const") ? asConst(restricted) : restricted;
}

/** The type that the specifiers of a declaration give. */
export function baseTypeOf(declaration: SyntaxNode, scope: Scope): CType {
  const node = childOf(declaration, "type");
  return qualified(node ? specified(node, scope) : unknownType("a declaration without a type"), declaration);
}

function specified(node: SyntaxNode, scope: Scope): CType {
  const { text } = node.first;
  if (/^(struct|union|enum)$/.test(text)) return tagged(node, scope);
  const words = node.tokens().map((token) => token.text);
  const isBasic = (word: string): boolean => /^(void|char|short|int|long|float|double|(un)?signed)$/.test(word);
  const isQualifier = (word: string): boolean => word === "const" || word === "volatile";
  if (words.every((word) => isBasic(word) || isQualifier(word)))
    return qualified(basicType(words.filter(isBasic)), node);
  const entity = words.length === 1 ? scope.lookUp(text) : undefined;
  if (entity?.kind === "type") return { ...entity.type, spelling: entity.type.kind === "array" ? undefined : text };
  return { kind: "unknown", what: `the type ${words.join(" ")}`, isUndeclared: words.length === 1 };
}

function tagged(node: SyntaxNode, scope: Scope): CType {
  const keyword = node.first.text;
  const [name, body] = [childOf(node, "name"), childOf(node, "body")];
  if (keyword === "enum") {
    if (body) declareEnumerators(body, scope);
    return unknownType("a variable of an enum, whose size is the compiler's choice");
  }
  const tag = name && `${keyword} ${name.first.text}`;
  const known = tag ? (body ? scope.own(tag) : scope.lookUp(tag)) : undefined;
  const fresh: CType =
    keyword === "union" ? unknownType("a union") : { kind: "struct", fields: new Map(), spelling: tag };
  const type = known?.kind === "type" ? known.type : fresh;
  if (tag && !known) scope.declare(tag, { kind: "type", type });
  for (const field of body?.children ?? []) {
    const base = baseTypeOf(field, scope);
    const hasBits = field.children.some((child) => child.type === "bitfield_clause");
    for (const { name, type: own } of declaredBy(field, base, scope))
      if (name && type.kind === "struct") type.fields.set(name, hasBits ? unknownType("a bit-field") : own);
  }
  return type;
}

function declareEnumerators({ children }: SyntaxNode, scope: Scope): void {
  let value: Numeric | undefined = 0;
  for (const enumerator of children) {
    const given = childOf(enumerator, "value");
    if (given) value = evaluate(readExpression(given, scope));
    if (value !== undefined && value !== convertTo("int32", value)) value = undefined;
    scope.declare(enumerator.first.text, { kind: "enumerator", value, isLocal: !!scope.outer });
    value = value === undefined ? undefined : Number(value) + 1;
  }
}

function declaredBy(declaration: SyntaxNode, base: CType, scope: Scope): Declared[] {
  const declarators = declaration.children.filter(({ field }) => field === "declarator");
  return declarators.map((declarator) => applyDeclarator(declarator, base, scope));
}

export function applyDeclarator(node: SyntaxNode | undefined, base: CType, scope: Scope): Declared {
  if (!node) return { name: undefined, type: base };
  const inner = childOf(node, "declarator");
  switch (node.type.replace("abstract_", "")) {
    case "pointer_declarator":
      return applyDeclarator(inner, qualified(pointerTo(base), node), scope);
    case "array_declarator": {
      const size = childOf(node, "size");
      const length = size && size.type !== "*" ? readExpression(size, scope) : undefined;
      const array = { kind: "array" as const, target: base, length, isRestrict: hasWord(node, "restrict") };
      return applyDeclarator(inner, array, scope);
    }
    case "function_declarator": {
      const declared = applyDeclarator(inner, { kind: "function", target: base }, scope);
      return { parameters: childOf(node, "parameters"), ...declared };
    }
    case "parenthesized_declarator":
      return applyDeclarator(node.children[0], base, scope);
    case "init_declarator":
      return applyDeclarator(inner, base, scope);
    default:
      return { name: node.first.text, type: base };
  }
}

/** That of a cast or a `sizeof`. */
export function readTypeName(node: SyntaxNode, scope: Scope): CType {
  return applyDeclarator(childOf(node, "declarator"), baseTypeOf(node, scope), scope).type;
}

/** What is evaluated where a type is written. */
export function variableLengthsOf(type: CType): Expression[] {
  if (type.kind !== "array" && type.kind !== "pointer") return [];
  const own = type.kind === "array" && type.length && evaluate(type.length) === undefined ? [type.length] : [];
  return [...own, ...variableLengthsOf(type.target)];
}

/** Declares the names of a declaration or a `typedef`. Returns a statement for each local variable. */
export function readDeclaration(node: SyntaxNode, scope: Scope): CStatement[] {
  const base = baseTypeOf(node, scope);
  const isGlobal = !scope.outer || hasWord(node, "extern");
  const storage = isGlobal ? "global" : hasWord(node, "static") ? "static" : "local";
  const statements: CStatement[] = [];
  for (const declarator of node.children.filter(({ field }) => field === "declarator")) {
    const { name, type: declared } = applyDeclarator(declarator, base, scope);
    const hasNoAddress = hasWord(node, "register") && (declared.kind === "struct" || declared.kind === "array");
    const type = hasNoAddress ? unknownType("a `register` structure or array") : declared;
    if (!name) continue;
    for (const expression of variableLengthsOf(type))
      if (storage !== "global") statements.push({ kind: "expression", expression, span: expression.span });
    if (node.type === "type_definition") scope.declare(name, { kind: "type", type });
    else if (type.kind === "function") declareFunction(node, name, type, scope);
    else {
      const known = isGlobal ? scope.lookUp(name) : undefined;
      const isKnown = known?.kind === "variable" && known.storage === "global";
      const variable: Variable = isKnown ? known : { kind: "variable", name, type, storage };
      scope.declare(name, variable);
      const given = childOf(declarator, "value");
      const value = given && readExpression(given, scope);
      if (value && type.isConst) variable.value = evaluateAs(type, value);
      if (value || !hasWord(node, "extern")) variable.isDefined = true;
      statements.push({ kind: "declaration", variable, value, span: spanOf(node), last: declarator.last });
    }
  }
  return statements;
}

export function declareFunction(declaration: SyntaxNode, name: string, type: CType, scope: Scope): Routine {
  const known = scope.lookUp(name);
  const routine: Routine = known?.kind === "function" ? known : { kind: "function", name, type, isLocal: false };
  routine.isLocal ||= hasWord(declaration, "static") || hasWord(declaration, "inline");
  scope.declare(name, routine);
  return routine;
}

export function declareParameters(list: SyntaxNode | undefined, scope: Scope): Variable[] {
  return (list?.children ?? []).flatMap((node) => {
    const [{ name, type } = { name: undefined }] = declaredBy(node, baseTypeOf(node, scope), scope);
    if (!name) return [];
    const isRestrict = "isRestrict" in type && type.isRestrict;
    const adjusted = type.kind === "array" ? { ...decay(type), isRestrict } : type;
    const variable: Variable = { kind: "variable", name, type: adjusted, storage: "parameter" };
    scope.declare(name, variable);
    return variable;
  });
}
