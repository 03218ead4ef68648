/**
 * Puts pipelines into the source, each just before its loop, and makes the source map. Nothing else changes:
 *
 *     for (let i = 0; i < n; i++) …      becomes      {
 *                                                       let i = 0;
 *                                                       pipelined: { … }
 *                                                       for (; i < n; i++) …
 *                                                     }
 */
import MagicString, { type DecodedSourceMap } from "magic-string";
import { Source } from "../src/diagnostic.js";
import type { Span } from "../src/loop/value.js";
import type { Line } from "./dialect.js";

export interface Insertion {
  /** The loop, with its labels. */
  readonly loop: Span;
  readonly initializer?: Span;
  /** Whether the statement before would take a brace for the start of its body. */
  readonly needsSemicolon?: boolean;
  readonly lines: readonly Line[];
}

export interface Spliced {
  readonly code: string;
  /** For each insertion, the line of `code` at which it starts, counted from 0. */
  firstLines(): number[];
  mappings(): DecodedSourceMap["mappings"];
}

/** `insertions` are in the order of the source. One may lie inside the loop of another. */
export function splice(source: Source, insertions: readonly Insertion[]): Spliced {
  const { text, lineStarts } = source;
  const output = new MagicString(text);
  const newline = /\r\n?|\n/.exec(text)?.[0] ?? "\n";
  const tab = /^\t/m.test(text) ? "\t" : /^ {4}\S/m.test(text) && !/^( {4})* {2}\S/m.test(text) ? "    " : "  ";
  const around: Span[] = [];

  const blocks = insertions.map(({ loop, initializer, needsSemicolon, lines }) => {
    while (around.length > 0 && around.at(-1)!.end <= loop.start) around.pop();
    const { line } = source.position(loop.start);
    const margin =
      newline + /^[ \t]*/.exec(text.slice(lineStarts[line - 1], loop.start))![0] + tab.repeat(around.length);
    const inner = margin + tab;
    const block = lines.map(({ text, depth }) => tab.repeat(depth) + text).join(inner);
    around.push(loop);

    output.appendLeft(loop.start, `${needsSemicolon ? ";" : ""}{${inner}`);
    if (initializer) {
      const asStatement = /^(\{|function\b|class\b|async\b)/.test(text.slice(initializer.start, initializer.start + 9));
      output.move(initializer.start, initializer.end, loop.start);
      if (asStatement) output.prependRight(initializer.start, "(");
      output.appendLeft(initializer.end, `${asStatement ? ")" : ""};${inner}`);
    }
    output.prependRight(loop.start, block + inner);
    for (
      let next = source.position((initializer ?? loop)[initializer ? "end" : "start"]).line;
      lineStarts[next] < loop.end;
      next++
    ) {
      // The loop moves in by one level; a loop inside it does so again.
      if (lineStarts[next + 1] !== lineStarts[next] + newline.length) output.prependLeft(lineStarts[next], tab);
    }
    output.prependLeft(loop.end, `${margin}}`);
    return { block, indent: inner.length - newline.length };
  });

  const code = output.toString();
  function firstLines(): number[] {
    const generated = new Source(code);
    let searched = 0;
    return blocks.map(({ block }) => {
      searched = code.indexOf(block, searched) + block.length;
      return generated.position(searched - block.length).line - 1;
    });
  }

  function mappings(): DecodedSourceMap["mappings"] {
    const decoded = output.generateDecodedMap({ hires: "boundary" }).mappings;
    const firsts = firstLines();
    insertions.forEach(({ loop, lines }, k) => {
      lines.forEach(({ span = loop, depth }, offset) => {
        const { line, column } = source.position(span.start);
        decoded[firsts[k] + offset] = [[blocks[k].indent + depth * tab.length, 0, line - 1, column - 1]];
      });
    });
    return decoded;
  }
  return { code, firstLines, mappings };
}
