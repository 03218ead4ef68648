// expect: pipeline
const labels = [0, 1, 0, 2, 1, 0, 1, 0];
const centres = [fill(Array), fill(Array), labels];
const steps = [1, 0, 0, 0, 1, -1, 0, 1];
let last = 0;
for (let p = 0; p < 8; p++) {
  for (let d = 1; d < steps.length; d++) last = centres[labels[p]][d] = (centres[labels[p]][d - 1] + steps[d] + last) & 1;
}
return [centres, last];
