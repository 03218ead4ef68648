// expect: pipeline
const y = fill(Float64Array), t_1 = 2, y_1 = 3, y_2 = 4, trips = 40, last = 5, bits = 6, apart = fill(Array);
pipelined: for (let i = 1; i < trips; i++) y[i] = (y[i - 1] * t_1 + y_1) / y_2 + last * bits + apart[i];
return y;
