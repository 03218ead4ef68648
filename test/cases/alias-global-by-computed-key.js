// expect: skipped computed key
globalThis.q$ = 1;
const keys = Array(40).fill("q$"), objects = Array(40).fill(globalThis);
let s = 0;
for (let i = 0; i < 40; i++) { objects[i][keys[i]] = i; s += q$; }
return s;
