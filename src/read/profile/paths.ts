/** Compares the names that a profile, a source map and a build have for a file. */

/** The folders and the name in a path or a URL, without host, query or drive. */
export function segmentsOf(name: string): string[] {
  const url = /^[a-z][\w+.-]+:\/\/[^/]*([^?#]*)/i.exec(name)?.[1];
  const segments: string[] = [];
  for (const segment of (url === undefined ? name.replace(/\?.*/, "") : unescaped(url)).split(/[\\/]/)) {
    if (segment === "..") segments.pop();
    else if (!/^(\.?|[a-z]:)$/i.test(segment)) segments.push(segment);
  }
  return segments;
}

export function unescaped(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** How many segments two paths have in common at their ends. */
export function commonSuffix(a: readonly string[], b: readonly string[]): number {
  let count = 0;
  while (count < Math.min(a.length, b.length) && a.at(-1 - count) === b.at(-1 - count)) count++;
  return count;
}
