/** What a bundler's name for a module says of it. */
import { type Format, formatOfName } from "../../src/read/input.js";

export const NAME = "loopshift";

export const MAY_HAVE_LOOP = /\b(?:for|while)\s*[(/]|\.(?:forEach|map|reduce|from)\(/;

export function pathOf(id: string): string {
  return id.split("?")[0];
}

/** What its own compiler must see first: there, an assignment does more than assign. */
export const COMPONENT = /\.(vue|svelte(\.[jt]s)?)(\?|$)/;

/**
 * Undefined for what is no code of ours, such as `x.js?raw`. A part of a file has its language at the end of its query:
 * `App.vue?vue&type=script&lang.ts`, `index.html?html-proxy&index=0.js`.
 */
export function languageOf(id: string): Format | undefined {
  const [path, query = ""] = id.split("?");
  const isPart = /&(lang|index=\d+)\.\w+$/.test(query);
  if (/(^|&)(raw|url)(&|$)/.test(query) || (!isPart && COMPONENT.test(id))) return undefined;
  const format = formatOfName(isPart ? query : path);
  return format && /^([jt]sx?|loop)$/.test(format) ? format : undefined;
}

/** Whether it is JavaScript once the compiler of Vue or Svelte has seen it, and not before. */
export function isComponent(id: string): boolean {
  return COMPONENT.test(id) && !languageOf(id) && !/[?&](raw|url|type=style)(&|$)/.test(id);
}
