/** The steps of an explanation as HTML: a page that needs no network and no script, or the same for a page to hold. */
import type { Drawing } from "./graph-picture.js";
import { type Content, Markup, markup } from "./markup.js";
import { ORANGE } from "./palette.js";

export interface Figure extends Drawing {
  /** The name of its files, without the extension. */
  readonly name: string;
  readonly caption: Content;
}

export interface Section {
  readonly id: string;
  readonly title: string;
  readonly text: readonly Content[];
  /** They stand side by side, as far as they fit. */
  readonly exhibits: readonly (Figure | Markup | false | undefined)[];
}

export function figuresOf(sections: readonly Section[]): Figure[] {
  return sections.flatMap(({ exhibits }) => exhibits).filter((each): each is Figure => !!each && "svg" in each);
}

export function table(caption: Content, [head, ...rows]: readonly (readonly Content[])[]): Markup {
  return markup`<div class="scroll" tabindex="0"><table><caption>${caption}</caption><tr>${head.map((cell) => markup`<th>${cell}</th>`)}</tr>${rows.map((row) => markup`<tr>${row.map((cell) => markup`<td>${cell}</td>`)}</tr>`)}</table></div>`;
}

export interface ListedLine {
  readonly text: string;
  readonly node?: number;
}

/** `folded` lines come first, and show only when they are asked for. */
export function listing(
  caption: Content,
  lines: readonly ListedLine[],
  folded?: { title: string; lines: readonly ListedLine[] },
): Markup {
  const line = ({ text, node }: ListedLine): Content =>
    node === undefined ? `${text}\n` : markup`<span data-node="${node}">${text}\n</span>`;
  const block = (each: readonly ListedLine[]): Markup => markup`<pre tabindex="0">${each.map(line)}</pre>`;
  const details = folded && markup`<details><summary>${folded.title}</summary>${block(folded.lines)}</details>`;
  return markup`<figure class="code"><figcaption>${caption}</figcaption>${details}${block(lines)}</figure>`;
}

/** `offer` makes the control that saves a file. */
export function printSections(sections: readonly Section[], offer: (file: string, type: string) => Markup): Markup {
  const exhibit = (each: Section["exhibits"][number]): Content =>
    !each || each instanceof Markup
      ? each
      : markup`<figure id="${each.name}"><figcaption>${each.caption} <span class="files">${offer(`${each.name}.svg`, "SVG")} ${each.dot && offer(`${each.name}.dot`, "DOT")}</span></figcaption><div class="scroll">${each.svg}</div></figure>`;
  return markup`${sections.map(
    ({ id, title, text, exhibits }, k) =>
      markup`<section id="step-${id}"><h2>${k + 1}. ${title}</h2>${text.map((each) => each && markup`<p>${each}</p>`)}<div class="exhibits">${exhibits.map(exhibit)}</div></section>`,
  )}`;
}

export function printPage(title: string, summary: string, body: Markup): string {
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,">
<title>${title}</title>
<style>body { max-width: 76rem; margin: 2rem auto; padding: 0 1rem; }${new Markup(STYLE)}</style>
</head>
<body>
<h1>${title}</h1>
<p id="summary">${summary}</p>
${body}</body>
</html>
`.text;
}

export const STYLE = `
:root { color-scheme: light dark; --ink: #1b1f24; --paper: #fff; --tint: #f4f6f8; --rule: #c9d0d8; --link: #0060a0; }
@media screen and (prefers-color-scheme: dark) {
  :root { --ink: #e6e9ed; --paper: #14171b; --tint: #1e232a; --rule: #434c57; --link: #7cc4f0; }
}
body { font: 16px/1.5 system-ui, sans-serif; color: var(--ink); background: var(--paper); overflow-wrap: anywhere; }
h2 { font-size: 1.2rem; margin: 2rem 0 .4rem; padding-top: 1rem; border-top: 1px solid var(--rule); break-after: avoid; }
p { max-width: 52rem; margin: .4rem 0; }
#summary { font-size: 1.15rem; font-weight: 600; }
.exhibits { display: flex; flex-wrap: wrap; gap: 1.2rem 2.2rem; align-items: flex-start; margin-top: 1rem; }
.exhibits > * { margin: 0; max-width: 100%; break-inside: avoid; }
figure:not(.code) > figcaption { width: 0; min-width: max(100%, 16rem); }
figcaption, caption { font-size: .9rem; text-align: left; margin-bottom: .3rem; }
b, caption { white-space: nowrap; }
.scroll { overflow-x: auto; }
svg { display: block; max-width: 100%; height: auto; }
table { border-collapse: collapse; font-size: .9rem; font-variant-numeric: tabular-nums; overflow-wrap: normal; }
th, td { border: 1px solid var(--rule); padding: .15rem .6rem; text-align: left; }
th { background: var(--tint); }
pre, code { font: .85rem/1.45 ui-monospace, monospace; }
pre { margin: 0; padding: .7rem 1rem; background: var(--tint); overflow-x: auto; tab-size: 2; }
summary { font-size: .9rem; cursor: pointer; margin-bottom: .3rem; }
mark { color: inherit; background: ${ORANGE}66; padding: 0 .2em; font-weight: 600; }
.files > * { all: unset; font-size: .75rem; color: var(--link); text-decoration: underline; cursor: pointer; white-space: nowrap; }
:focus-visible, .files > :focus-visible { outline: 2px solid var(--link); }
@media print {
  body { font-size: 11pt; print-color-adjust: exact; }
  .files { display: none; }
  .code { break-inside: auto; }
  pre { white-space: pre-wrap; }
  svg { min-width: 0 !important; max-height: 22cm; }
}
`;
