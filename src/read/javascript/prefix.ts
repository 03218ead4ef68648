/**
 * How the names that we add to a file start. The top level of a script is the global scope, which it shares with other scripts.
 * So there they depend on its text.
 */
export function prefixFor(text: string, isModule: boolean): string {
  if (isModule) return "loopshift_";
  let [low, high] = [0x811c9dc5, 0x9e3779b9];
  for (let k = 0; k < text.length; k++) {
    low = Math.imul(low ^ text.charCodeAt(k), 0x01000193);
    high = Math.imul(high ^ (low >>> 15), 0x85ebca6b);
  }
  return `loopshift_${((high >>> 12) * 2 ** 32 + (low >>> 0)).toString(36)}_`;
}
