/** What maps and lists lack in Node 20. */

/** The groups are in the order of their first items. */
export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

/** The entry for a key, which is made when it is first asked for. */
export function remembered<K, V>(
  map: { has(key: K): boolean; get(key: K): V | undefined; set(key: K, value: V): unknown },
  key: K,
  make: () => V,
): V {
  if (!map.has(key)) map.set(key, make());
  return map.get(key) as V;
}

/** A function that works out its result only once for each object. */
export function memoized<Key extends object, Result>(compute: (key: Key) => Result): (key: Key) => Result {
  const results = new WeakMap<Key, Result>();
  return (key) => remembered(results, key, () => compute(key));
}

/** Bisects a list that is in the order of the text: the index of the first item at or after `least`, or else the list's length. */
export function firstFrom<T>(items: readonly T[], least: number, placeOf: (item: T) => number): number {
  let low = 0;
  for (let high = items.length; low < high;) {
    const middle = (low + high) >> 1;
    if (placeOf(items[middle]) < least) low = middle + 1;
    else high = middle;
  }
  return low;
}
