/** HTML and SVG from templates. Whatever is put into one is escaped, unless it is markup itself, so names stay text. */

export class Markup {
  constructor(readonly text: string) {}
}

export type Content = Markup | string | number | false | undefined | readonly Content[];

const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "'": "&#39;" };

/** XML allows no control characters but tabs and line ends. */
const UNSAFE = /[&<>"'\p{Cs}\ufffe\uffff]|[^\P{Cc}\t\n\r]/gu;

function render(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (typeof content === "number") return String(Math.round(content * 1000) / 1000);
  if (typeof content === "string") return content.replace(UNSAFE, (c) => ENTITIES[c] ?? "�");
  return content ? content.map(render).join("") : "";
}

export function markup(strings: TemplateStringsArray, ...contents: Content[]): Markup {
  return new Markup(strings.reduce((text, next, k) => text + render(contents[k - 1]) + next));
}

/** A picture that stands alone as a file. It draws in `currentColor`, so in a page it follows the colour of the text. */
export function svg(title: string, width: number, height: number, content: Content): Markup {
  const [w, h] = [width, height].map(Math.ceil);
  return markup`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${w} ${h}" width="${w}" height="${h}" style="min-width:${Math.ceil(0.7 * w)}px" role="group" aria-label="${title}" font-family="system-ui, sans-serif" font-size="14" text-anchor="middle" fill="currentColor">${content}</svg>`;
}

/** No font is at hand to measure with, so this errs on the wide side. */
export function textWidth(text: string, fontSize = 14): number {
  let width = 0;
  for (const c of text) width += c > "\u2e7f" ? 1.05 : (c >= "A" && c <= "Z") || c === "m" || c === "w" ? 0.76 : 0.58;
  return fontSize * width;
}

export function shortened(text: string, most: number): string {
  const letters = [...text];
  return letters.length > most ? `${letters.slice(0, most - 1).join("")}…` : text;
}
