// expect: pipeline
const x = fill(Array);
let sum = 0, i;
const peek = () => [sum, i];
for (i = 0; i < 40; i++) sum = sum * 0.5 + x[i];
return peek();
