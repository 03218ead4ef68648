/**
 * Puts fast paths into the source, each just before its loop. Nothing else changes:
 *
 *     for (let i = 0; i < n; i++) …      becomes      {
 *                                                       let i = 0;
 *                                                       pipelined: { … }
 *                                                       for (i = i ?? i; i < n; i++) …
 *                                                     }
 */
import type { Span } from "../../src/diagnostic.js";
import type { Surroundings } from "../../src/surroundings.js";
import type { Line } from "../text/dialect.js";
import { restate } from "./dialect.js";
import { Output } from "../text/output.js";

export interface Insertion extends Surroundings {
  readonly lines: readonly Line[];
}

const IGNORE = "// @ts-ignore";

/** The part `range` of the source. `insertions` lie within it, in order. One may lie inside the loop of another. `declarations` follow it. */
export function splice(
  insertions: readonly Insertion[],
  declarations: Output,
  range: Span = { start: 0, end: declarations.source.text.length },
): Output {
  const { source, format } = declarations;
  const { newline, tab } = format;
  const { text, lineStarts } = source;
  const output = new Output(source, format);
  // A line that is split may lose its error to the new line, and then expects one in vain.
  const expectations = [...new Set(insertions.flatMap(({ directives }) => directives))].filter(
    ({ start }) => start >= range.start,
  );
  let next = 0;

  /** Copies the source as it is, but for the comments that expect an error. */
  function copy(start: number, end: number): void {
    for (
      let comment;
      (comment = expectations[0]) && comment.end <= end && comment.start >= start;
      expectations.shift()
    ) {
      output.copy(start, comment.start);
      for (const [k, line] of text
        .slice(comment.start, comment.end)
        .split(/\r\n?|\n/)
        .entries()) {
        if (k > 0) output.newLine();
        output.add(line.replace("@ts-expect-error", "@ts-ignore"), comment);
      }
      start = comment.end;
    }
    output.copy(start, end);
  }

  /** The same, with each line moved in by so many levels. */
  function copyIndented(start: number, end: number, levels: number): void {
    for (let line = source.position(start).line; levels > 0 && lineStarts[line] <= end; line++) {
      copy(start, lineStarts[line]);
      start = lineStarts[line];
      if (lineStarts[line + 1] !== start + newline.length) output.add(tab.repeat(levels));
    }
    copy(start, end);
  }

  /** Writes a piece of the source with the insertions in it. `levels` of them are open around it. */
  function write(start: number, end: number, levels: number): void {
    while (next < insertions.length && insertions[next].loop.start < end) {
      const insertion = insertions[next++];
      copyIndented(start, insertion.loop.start, levels);
      writeLoop(insertion, levels);
      start = insertion.loop.end;
    }
    copyIndented(start, end, levels);
  }

  function writeLoop(insertion: Insertion, levels: number): void {
    const { loop, initializer, needsParentheses, needsSemicolon, needsBackEdge, directives, endsCovered, lines } =
      insertion;
    const lineStart = lineStarts[source.position(loop.start).line - 1];
    const margin = (/^[ \t]*/.exec(text.slice(lineStart, loop.start))?.[0] ?? "") + tab.repeat(levels);
    const inner = margin + tab;
    const indentSourceLine = (): void => {
      output.add(inner);
      if (directives.length === 0) return;
      output.add(IGNORE);
      output.newLine(inner);
    };

    output.add(needsBackEdge ? "do {" : needsSemicolon ? ";{" : "{", loop);
    if (initializer) {
      output.newLine();
      indentSourceLine();
      output.add(needsParentheses ? "(" : "");
      output.copy(initializer.start, initializer.end);
      output.add(needsParentheses ? ");" : ";");
    }
    output.newLine();
    output.addLines(lines, inner, loop);
    indentSourceLine();
    if (initializer) copyIndented(loop.start, initializer.start, levels + 1);
    output.add(restate(insertion.counters), loop);
    write(initializer?.end ?? loop.start, loop.end, levels + 1);
    if (endsCovered) output.add(" ");
    else output.newLine(margin);
    output.add(needsBackEdge ? "} while (0);" : "}", loop);
  }

  write(range.start, range.end, 0);
  if (!declarations.isEmpty && !text.endsWith(newline, range.end)) {
    // The blank keeps a lone carriage return from joining a line feed.
    if (text[range.end - 1] === "\r") output.add(" ");
    output.newLine();
  }
  output.append(declarations);
  return output;
}
