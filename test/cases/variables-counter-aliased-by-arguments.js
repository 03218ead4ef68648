// expect: skipped arguments
function f(i) { const args = arguments; let s = 0; for (i = 0; i < 40; i++) s += args[0] * 2; return s; }
return f(7);
