// expect: fallback
const out = [];
const same = out;
for (let i = 0; i < 300; i++) {
  out.push(i);
  same[2 * i + 5] = -i;
}
return out;
