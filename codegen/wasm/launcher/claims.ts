/**
 * Finds out whether what a nest writes overlaps anything else that it touches. A claim is a range of a buffer, or of a plain
 * array. The claims are sorted, and then swept once. That takes linear time if they come in order, and n log n at the worst.
 */
import { enter, lookUp, max, Table } from "./built-ins.js";
import { Claims } from "./limits.js";

interface Claim {
  /** The number that its buffer or plain array has in this run. */
  owner: number;
  from: number;
  to: number;
  isWritten: unknown;
}

let claims: Claim[] = [];
let spare: Claim[] = [];
let count = 0;
let owners: WeakMap<object, number> | undefined;
/** Numbers below this were given out in earlier runs. */
let firstOwner = 0;

export function forgetClaims(): void {
  firstOwner += count;
  if (count > Claims.Kept || firstOwner > 1 << 29) {
    claims = [];
    spare = [];
    owners = undefined;
    firstOwner = 0;
  }
  count = 0;
}

/**
 * The elements that are written must be claimed first. Then a range that is read, and whose owner is not known, can be
 * passed over, unless it `mayMeetWritten` ones that are still to come. Returns false if there are too many claims.
 */
export function claim(object: object, from: number, to: number, isWritten: unknown, mayMeetWritten: unknown): boolean {
  let owner = lookUp.call((owners ||= new Table()), object);
  if (owner === undefined || owner < firstOwner) {
    if (!mayMeetWritten) return true;
    enter.call(owners, object, (owner = firstOwner + count));
  }
  if (count === claims.length) claims[count] = { owner, from, to, isWritten };
  const record = claims[count++];
  record.owner = owner;
  record.from = from;
  record.to = to;
  record.isWritten = isWritten;
  return count < Claims.Most;
}

export function areClaimsApart(): boolean {
  sort(0, count);
  for (let k = 0, end = 0, writtenEnd = 0; k < count; k++) {
    const { owner, from, to, isWritten } = claims[k];
    if (k === 0 || owner !== claims[k - 1].owner) end = writtenEnd = from;
    if (from < (isWritten ? end : writtenEnd)) return false;
    end = max(end, to);
    if (isWritten) writtenEnd = to;
  }
  return true;
}

function precedes(a: Claim, b: Claim): boolean {
  return a.owner === b.owner ? a.from < b.from : a.owner < b.owner;
}

/** Merge sort. The engine's own would allocate, and may have been replaced. */
function sort(low: number, high: number): void {
  const middle = (low + high) >> 1;
  if (middle === low) return;
  sort(low, middle);
  sort(middle, high);
  if (!precedes(claims[middle], claims[middle - 1])) return;
  for (let k = low; k < middle; k++) spare[k - low] = claims[k];
  for (let k = low, left = 0, right = middle; k < right; k++)
    claims[k] = right < high && precedes(claims[right], spare[left]) ? claims[right++] : spare[left++];
}
