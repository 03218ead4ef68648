// expect: pipeline
const out = [];
out[40] = "last";
for (let i = 0; i < 300; i++) {
  if (i === 20) break;
  out[i] = i / 2;
}
return out;
