/**
 * Puts fast paths into the source, each just before its loop. Nothing else changes:
 *
 *     for (let i = 0; i < n; i++) …      becomes      {
 *                                                       let i = 0;
 *                                                       pipelined: { … }
 *                                                       for (i = i || i; i < n; i++) …
 *                                                     }
 *
 * An original that cannot take over in the middle is skipped, by a `break` or a `return` at the end of the fast path:
 *
 *     for (const x of xs) …              becomes      done: { pipelined: { …; break done; } for (const x of xs) … }
 *     xs.map(f)                          becomes      (() => { pipelined: { …; return result; } return xs.map(f); })()
 */
import type { Span } from "../../src/diagnostic.js";
import type { Patch, Surroundings, Wrapper } from "../../src/surroundings.js";
import type { Line } from "./dialect.js";
import { Output } from "./output.js";

export interface Insertion extends Surroundings {
  readonly lines: readonly Line[];
  /** What its fast path breaks out of, to skip statements. */
  readonly label?: string;
  /** What stands in the place of its initialiser. */
  readonly resume?: string;
}

const IGNORE = "// @ts-ignore";

const WRAPPERS: Record<Wrapper, readonly [string, string]> = {
  arrow: ["(() => {", "})()"],
  function: ["(function () {", "})()"],
  method: ["(function () {", "}).call(this)"],
};

/** What opens and closes the place that a fast path shares with its original. */
function bracketsOf({ form, wrapper, label, needsBackEdge }: Insertion): readonly [string, string] {
  if (wrapper) return WRAPPERS[wrapper];
  const [open, close] = needsBackEdge ? ["do {", "} while (0);"] : ["{", "}"];
  return [form === "statements" ? `${label}: ${open}` : open, close];
}

/** The part `range` of the source. The insertions lie within it, in any order. One may lie inside the loop of another. So do `patches`. `declarations` follow it. */
export function splice(
  unsorted: readonly Insertion[],
  patches: readonly Patch[],
  declarations: Output,
  range: Span = { start: 0, end: declarations.source.text.length },
): Output {
  const insertions = unsorted.toSorted((a, b) => a.loop.start - b.loop.start || b.loop.end - a.loop.end);
  const { source, format } = declarations;
  const { newline, tab } = format;
  const { text, lineStarts } = source;
  const output = new Output(source, format);
  // A line that is split may lose its error to the new line, and then expects one in vain.
  const expectations = [...new Set(insertions.flatMap(({ directives = [] }) => directives))]
    .filter(({ start }) => start >= range.start)
    .reverse();
  let next = 0;
  /** Where the last insertion has started. In a chain of calls several start at one place, and only the first follows a statement. */
  let lastStart = -1;

  const unapplied = patches.toSorted((a, b) => a.at - b.at || Number(!!a.isPrefix) - Number(!!b.isPrefix)).reverse();

  function copy(start: number, end: number): void {
    for (let patch; (patch = unapplied.at(-1)) && patch.at <= end; unapplied.pop()) {
      copyExpecting(start, patch.at);
      output.add(patch.text);
      start = patch.at;
    }
    copyExpecting(start, end);
  }

  /** Copies the source as it is, but for the comments that expect an error. */
  function copyExpecting(start: number, end: number): void {
    for (
      let comment;
      (comment = expectations.at(-1)) && comment.end <= end && comment.start >= start;
      expectations.pop()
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
    const isInside = ({ loop }: Insertion): boolean => start <= loop.start && loop.end <= end;
    while (next < insertions.length && isInside(insertions[next])) {
      const insertion = insertions[next++];
      copyIndented(start, insertion.loop.start, levels);
      writeLoop(insertion, levels);
      start = insertion.loop.end;
    }
    copyIndented(start, end, levels);
  }

  function writeLoop(insertion: Insertion, levels: number): void {
    const { form, loop, initializer, operand, needsParentheses, needsSemicolon, lines } = insertion;
    const lineStart = lineStarts[source.position(loop.start).line - 1];
    const margin = (/^[ \t]*/.exec(text.slice(lineStart, loop.start))?.[0] ?? "") + tab.repeat(levels);
    const inner = margin + tab;
    const deeper = insertion.keepsLines ? 0 : levels + 1;
    const indentSourceLine = (): void => {
      output.add(inner);
      if (!insertion.directives?.length) return;
      output.add(IGNORE);
      output.newLine(inner);
    };
    const [open, close] = bracketsOf(insertion);

    output.add(needsSemicolon && loop.start !== lastStart && !/^\w/.test(open) ? `;${open}` : open, loop);
    lastStart = loop.start;
    // What is evaluated once, ahead of the fast path.
    const ahead = initializer ?? operand?.span;
    if (ahead) {
      output.newLine();
      indentSourceLine();
      output.add(operand ? `${operand.keyword} ${operand.name} = ` : needsParentheses ? "(" : "");
      write(ahead.start, ahead.end, 0);
      output.add(needsParentheses ? ");" : ";");
    }
    output.newLine();
    output.addLines(lines, inner, loop);
    indentSourceLine();
    if (form === "call") output.add("return ");
    if (ahead) copyIndented(loop.start, ahead.start, deeper);
    // Minified code has `of[1, 2]`.
    if (operand && /\w/.test(text[operand.span.start - 1])) output.add(" ");
    output.add(operand?.name ?? insertion.resume ?? "", loop);
    write(ahead?.end ?? loop.start, loop.end, deeper);
    if (form === "call") output.add(";");
    if (insertion.endsCovered) output.add(" ");
    else output.newLine(margin);
    output.add(close, loop);
  }

  write(range.start, range.end, 0);
  if (next < insertions.length) throw new Error("a fast path has found no place in the text");
  if (!declarations.isEmpty && !text.endsWith(newline, range.end)) {
    // The blank keeps a lone carriage return from joining a line feed.
    if (text[range.end - 1] === "\r") output.add(" ");
    output.newLine();
  }
  output.append(declarations);
  return output;
}
