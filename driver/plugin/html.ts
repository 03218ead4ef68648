/** The classic scripts that stand in a page. A bundler makes modules only of those with `type="module"`. */

const ATTRIBUTES = String.raw`(?:"[^"]*"|'[^']*'|[^'">])*`;
/** A comment; an element whose content is not markup; or any other tag, whose attributes may hold anything. */
const MARKUP = new RegExp(
  String.raw`<!--[^]*?-->|<(script|textarea|style|title)(?=[\s>])(${ATTRIBUTES})>([^]*?)(?=</\1[\s>])|<\w${ATTRIBUTES}>`,
  "gi",
);

/** `rewrite` gets each script with the lines and columns that it has in the page. */
export async function rewriteClassicScripts(
  html: string,
  rewrite: (code: string, index: number) => Promise<string | undefined>,
): Promise<string> {
  let result = "";
  let copied = 0;
  for (const { 0: whole, 1: tag = "", 2: attributes, 3: code, index } of html.matchAll(MARKUP)) {
    if (tag.toLowerCase() !== "script" || !isClassic(attributes)) continue;
    const start = index + whole.length - code.length;
    const margin = html.slice(0, start).replace(/[^\r\n]/g, " ");
    const rewritten = (await rewrite(margin + code, start))?.slice(margin.length);
    // Either would change where the script ends.
    if (rewritten === undefined || /<!--|<\/script/i.test(rewritten)) continue;
    result += html.slice(copied, start) + rewritten;
    copied = start + code.length;
  }
  return result + html.slice(copied);
}

function isClassic(attributes: string): boolean {
  const type = /\stype\s*=\s*["']?([^"'\s]*)/i.exec(attributes)?.[1] ?? "";
  return /^((text|application)\/javascript)?$/i.test(type) && !/\ssrc\s*=/i.test(attributes);
}
