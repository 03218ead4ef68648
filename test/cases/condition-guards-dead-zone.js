// expect: pipeline
const a = fill(Array);
run(false);
const late = a;
function run(ready) {
  for (let i = 1; i < 40; i++) a[i] = a[i - 1] + (ready ? late[i] : 1);
}
return a;
