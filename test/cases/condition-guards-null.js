// expect: pipeline
const x = fill(Array), options = null;
let sum = 0;
for (let i = 0; i < 40; i++) sum += options ? options.gain * x[i] : x[i];
return sum;
