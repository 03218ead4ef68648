/** Reads XML. The parser expands no entity that a file defines, and fetches nothing. */
import { parseXml, XmlElement, XmlError } from "@rgrove/parse-xml";
import type { LoopshiftError, Source } from "../diagnostic.js";
import { plainPunctuation } from "./text.js";

export type { XmlElement };

export class XmlReader {
  readonly root: XmlElement;

  /** `kind` names the format in messages; `rootName` is the element that it starts with. */
  constructor(
    private readonly source: Source,
    kind: string,
    rootName: RegExp,
  ) {
    // Blank lines before the declaration are forbidden, common, and harmless.
    const text = source.text.replace(/^(\s+)(<\?xml[^>]*>)/, "$2$1");
    try {
      this.root = source.shallow(() => parseXml(text, { includeOffsets: true })).root!;
    } catch (error) {
      if (!(error instanceof XmlError)) throw error;
      throw source.error(`invalid XML: ${error.message.replace(/ \(line[^]*/, "")}`, Math.min(error.pos, text.length));
    }
    if (!rootName.test(localName(this.root)))
      throw this.fail(`this is not ${kind}: it starts with <${this.root.name}>`, this.root);
  }

  fail(message: string, element: XmlElement): LoopshiftError {
    return this.source.error(message, element.start);
  }

  attribute(element: XmlElement, name: string): string {
    const value = element.attributes[name];
    if (value === undefined) throw this.fail(`<${element.name}> has no ${name}`, element);
    return value;
  }

  number(text: string, what: string, element: XmlElement): number {
    const value = Number(plainPunctuation(text));
    if (text.trim() === "" || Number.isNaN(value)) throw this.fail(`${what} must be a number, not "${text}"`, element);
    return value;
  }
}

function localName({ name }: XmlElement): string {
  return name.slice(name.indexOf(":") + 1);
}

/** Those with that name, at any depth. */
export function elementsBelow(root: XmlElement, name: string): XmlElement[] {
  const all = [root];
  for (const element of all) for (const child of element.children) if (child instanceof XmlElement) all.push(child);
  return all.filter((element) => localName(element) === name);
}

/** In any case. */
export function childrenNamed(parent: XmlElement, name: string): XmlElement[] {
  return parent.children.filter(
    (child): child is XmlElement =>
      child instanceof XmlElement && localName(child).toLowerCase() === name.toLowerCase(),
  );
}
