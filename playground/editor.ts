/** The editor: CodeMirror, with errors in place and a part of the source that can light up. */
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { javascript } from "@codemirror/lang-javascript";
import { bracketMatching, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { lintGutter, setDiagnostics } from "@codemirror/lint";
import { Compartment, type Extension, StateEffect, StateField } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, keymap, lineNumbers } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";
import type { State } from "./state.js";
import type { Fault } from "./worker.js";

export interface EditorEvents {
  edited(source: string): void;
  /** The mouse or the caret is at this offset; undefined once the mouse has left. */
  pointed(offset?: number): void;
}

/** Enough to colour the loop language, and the formats of graphs and netlists. */
const PLAIN = StreamLanguage.define({
  token(stream) {
    if (stream.match(/^(#|\/\/).*/)) return "comment";
    if (stream.match(/^"[^"]*"/)) return "string";
    if (stream.match(/^\d[\d.]*/)) return "number";
    if (stream.match(/^(for|to|downto|step|do|end|if|then|else|return|kernel|digraph)\b/i)) return "keyword";
    if (!stream.match(/^[\p{L}_][\p{L}\d_]*/u)) stream.next();
    return null;
  },
});

const lightUp = StateEffect.define<DecorationSet>();
const LIT = StateField.define({
  create: () => Decoration.none,
  update: (marks, { docChanged, effects }) =>
    effects.find((effect) => effect.is(lightUp))?.value ?? (docChanged ? Decoration.none : marks),
  provide: (field) => EditorView.decorations.from(field),
});

export class Editor {
  readonly #view: EditorView;
  readonly #language = new Compartment();
  #loading = false;

  constructor(parent: Element, { edited, pointed }: EditorEvents) {
    const extensions: Extension = [
      lineNumbers(),
      lintGutter(),
      history(),
      bracketMatching(),
      keymap.of([...defaultKeymap, ...historyKeymap]),
      syntaxHighlighting(classHighlighter),
      this.#language.of([]),
      LIT,
      EditorView.contentAttributes.of({ "aria-label": "Source" }),
      EditorView.domEventHandlers({
        mousemove: (event, view) => pointed(view.posAtCoords(event) ?? undefined),
        mouseleave: () => pointed(),
      }),
      EditorView.updateListener.of(({ docChanged, selectionSet, state }) => {
        if (this.#loading) return;
        if (docChanged) edited(state.doc.toString());
        else if (selectionSet) queueMicrotask(() => pointed(state.selection.main.head));
      }),
    ];
    this.#view = new EditorView({ parent, extensions });
  }

  load({ source, from }: State): void {
    const { doc } = this.#view.state;
    this.#loading = true;
    this.#view.dispatch({
      changes: doc.toString() === source ? [] : { from: 0, to: doc.length, insert: source },
      effects: this.#language.reconfigure(/^[jt]s$/.test(from) ? javascript({ typescript: from === "ts" }) : PLAIN),
    });
    this.#loading = false;
  }

  mark(fault?: Fault): void {
    const { state } = this.#view;
    if (!fault?.line) return this.#view.dispatch(setDiagnostics(state, []));
    const line = state.doc.line(Math.min(fault.line, state.doc.lines));
    const from = Math.min(line.to, line.from + (fault.column ?? 1) - 1);
    const to = state.wordAt(from)?.to ?? Math.min(line.to, from + 1);
    this.#view.dispatch(setDiagnostics(state, [{ from, to, severity: "error", message: fault.message }]));
  }

  light({ start = 0, end = 0 }: { start?: number; end?: number } = {}): void {
    const shown = start < end && end <= this.#view.state.doc.length;
    const marks = Decoration.set(shown ? Decoration.mark({ class: "lit" }).range(start, end) : []);
    this.#view.dispatch({ effects: lightUp.of(marks) });
  }
}
