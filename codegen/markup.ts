/** HTML and SVG from templates. Whatever is put into one is escaped, unless it is markup itself, so names stay text. */

export class Markup {
  constructor(readonly text: string) {}
}

export type Content = Markup | string | number | false | undefined | readonly Content[];

const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "'": "&#39;" };

function render(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (typeof content === "number") return String(Math.round(content * 1000) / 1000);
  // XML allows no control characters but tabs and line ends.
  if (typeof content === "string") return content.replace(/[&<>"']|[^\P{Cc}\t\n\r]/gu, (c) => ENTITIES[c] ?? "�");
  return content ? content.map(render).join("") : "";
}

export function markup(strings: TemplateStringsArray, ...contents: Content[]): Markup {
  return new Markup(strings.reduce((text, next, k) => text + render(contents[k - 1]) + next));
}
