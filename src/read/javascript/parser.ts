/** Parses JavaScript or TypeScript with acorn. */
import { tsPlugin } from "@sveltejs/acorn-typescript";
import { type Options, Parser } from "acorn";
import type * as ES from "estree";
import { LoopshiftError, type Source, type Span } from "../../diagnostic.js";

export type Dialect = "js" | "jsx" | "ts" | "tsx";

class ParseError extends SyntaxError {
  constructor(
    message: string,
    readonly pos: number,
  ) {
    super(message);
  }
}

/** For each error, acorn counts the lines from the start of the file. The TypeScript plugin raises and drops one at every `i < n`. */
class PlainParser extends Parser {
  raise(pos: number, message: string): never {
    throw new ParseError(message, pos);
  }

  raiseRecoverable(pos: number, message: string): never {
    throw new ParseError(message, pos);
  }
}

const parsers: Partial<Record<Dialect, Pick<typeof Parser, "parse">>> = { js: PlainParser };

export interface Comment extends Span {
  readonly value: string;
}

/** Bundlers take JSX and decorators in any JavaScript file, and only the parser for JSX reads those. */
export function parseLeniently(source: Source, dialect: Dialect): ReturnType<typeof parse> & { dialect: Dialect } {
  try {
    return { ...parse(source, dialect), dialect };
  } catch (error) {
    const stop =
      error instanceof LoopshiftError && dialect === "js"
        ? source.text.slice(source.lineStarts[(error.line ?? 1) - 1])
        : "";
    if (!/^.*([<@]|\baccessor\b)/.test(stop)) throw error;
    return { ...parse(source, "jsx"), dialect: "jsx" };
  }
}

/**
 * As a module, or failing that as a script. Of two errors, the one that came later in the file is reported. The comments are
 * collected only if one of them may be a pragma or a directive.
 */
export function parse(
  source: Source,
  dialect: Dialect,
  sourceTypes: readonly ES.Program["sourceType"][] = ["module", "script"],
): { ast: ES.Program; comments: Comment[] } {
  const parser = (parsers[dialect] ??= PlainParser.extend(tsPlugin({ jsx: dialect.endsWith("x") })));
  const hasMarks = /@(pipeline|ts-)/i.test(source.text);
  let furthest = { message: "", pos: -1 };
  for (const sourceType of sourceTypes) {
    const comments: Comment[] = [];
    const options: Options = {
      ecmaVersion: "latest",
      sourceType,
      locations: dialect !== "js",
      preserveParens: true,
      allowReturnOutsideFunction: true,
      onComment: hasMarks ? (_block, value, start, end) => comments.push({ value, start, end }) : undefined,
    };
    try {
      return { ast: parser.parse(source.text, options) as ES.Program, comments };
    } catch (error) {
      if (!(error instanceof ParseError)) throw error;
      if (error.pos > furthest.pos) furthest = error;
    }
  }
  throw source.error(`syntax error: ${furthest.message}`, furthest.pos);
}
