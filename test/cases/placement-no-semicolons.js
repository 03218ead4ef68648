// expect: pipeline
const a = fill(Array)
let i, s = 1
for ((i = 1); i < 40; i++) s = a[i] = s * 0.5 + a[i] // a comment
;[s, i] = [i, s]
for ({ i } = { i: 2 }; i < 40; i++)
  a[i] -= a[i - 1]
return [a, s, i]
