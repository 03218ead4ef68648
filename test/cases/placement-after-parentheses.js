// expect: pipeline
const a = fill(Float64Array)
let decay
;({ decay } = { decay: 0.25 })
for (let i = 1; i < 40; i++) a[i] -= a[i - 1] * decay
return a
