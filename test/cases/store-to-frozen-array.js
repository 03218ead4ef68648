// expect: fallback
"use strict";
const a = fill(Array), b = Object.freeze(fill(Array));
try {
  for (let i = 0; i < 40; i++) {
    a[i] = 0;
    b[i] = (a[i] + 1) * 2 + 3;
  }
} catch {
  return a;
}
