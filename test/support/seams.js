/**
 * Generates scripts in which the loops are simple and what is around them is not: state that lives from call to call, heads that
 * read what the body writes, chains of calls, and neighbours of every kind. A script reports all that it does through `log`.
 */
import { chooser } from "./chooser.js";

/** With `es5`, the script has no newer syntax. With `typescript`, it has annotations, which need not be right. */
export function seamProgram(seed, { es5 = false, typescript = false } = {}) {
  const { below, chance, pick } = chooser(seed);
  /** Picks among functions that make text. Those that are `modern` count only where the syntax allows them. */
  const choose = (always, modern = []) => pick(...always, ...(es5 ? [] : modern))();
  const some = (make, least, most) => Array.from({ length: least + below(most - least + 1) }, make).join("\n");
  const typed = (type) => (typescript && chance(0.6) ? `: ${type}` : "");
  const cast = (text) => (typescript ? pick(text, `${text}!`, `(${text} as any)`) : text);
  const keyword = () => (es5 ? "var" : pick("let", "let", "var"));
  const constant = () => (es5 ? "var" : pick("const", "let"));
  const hasArrows = !es5 && chance(0.8);
  const lambda = (parameters, statements, result) => {
    if (!hasArrows || chance(0.2)) return `function (${parameters}) {\n${statements}\nreturn ${result};\n}`;
    return `(${parameters}) => ${statements ? `{\n${statements}\nreturn ${result};\n}` : `(${result})`}`;
  };
  let names = 0;
  const fresh = () => `n${names++}`;

  // `s` and `t` are numbers, and `k` is a small index. Often the only code that reads one is the head of the loop that writes it.
  const state = () => pick("s", "t");
  const effect = (v, i) =>
    pick(
      `${state()} = ${v};`,
      `${state()} = ${v} * 0.5;`,
      `k = ${i} & 3;`,
      `s = s * 0.5 + ${v};`,
      `y[${i}] = ${v} * 2 + 1;`,
      `y[${i}] = ${v} + ${state()};`,
      `y[${i} + 1] = y[${i}] * 0.5 + ${v};`,
      `t = s;\ns = ${v};`,
      `o.sum += ${v};`,
      `o["quoted"] += ${v} * ${cast("x[0]")};`,
      `o.sum = pole.step(${v});`,
      `y[${i}] = scale(${v});`,
      `if (${v} > 1) {\n${state()} = ${v};\ny[${i}] = ${v} * ${v};\n}`,
      `if (${v} > 0) ${state()} = ${v};\nelse o.sum -= ${v};`,
    );
  const effects = (v, i) => some(() => effect(v, i), 1, 3);
  const array = () =>
    choose(
      [
        () => "x",
        () => "x",
        () => "x",
        () => "o.items",
        () => "(k > 1 ? x : z)",
        () => "x.slice(k)",
        () => "[x, z][k & 1]",
      ],
      [() => "(o.none ?? x)", () => "[...x]"],
    );
  const mapper = () =>
    choose([
      () => lambda("v, i", effects("v", "i"), pick("v + i", "v * 2", state())),
      () => lambda(`v${typed("number")}`, "", pick("v * 2 + 1", `${state()} = v * 0.5`)),
      () => "scale",
      () => `turn++ & 1 ? scale : Math.abs`,
      () => `odd ? ${lambda("v", "", "s = v")} : ${lambda("v", "", pick("v + s", "v * t"))}`,
    ]);
  const reducer = () =>
    choose([
      () => lambda("a, v", "", `${state()} = a * 0.9 + v`),
      () => lambda("a, v, i", effects("v", "i"), "a + v"),
      () => lambda("a, v", `${constant()} old = t;\nt = v;`, "old"),
    ]);
  const mapped = () => (chance(0.3) ? `${array()}.map(${mapper()})` : array());
  const call = () =>
    choose([
      () => `${mapped()}.map(${mapper()})`,
      () => `${mapped()}.forEach(${mapper()})`,
      () => `${mapped()}.reduce(${reducer()}${pick("", ", 0", `, ${state()}`, `, ${state()}`, ", odd ? s : t")})`,
      () =>
        `${pick("Array", "Float32Array")}.from(${pick(array(), "{ length: 30 + k }")}, ${lambda("v, i", "", "(k = i & 3) + x[i]")})`,
    ]);

  const block = (statements) => (/\n|^if/.test(statements) || chance(0.6) ? `{\n${statements}\n}` : statements);
  const exit = () =>
    pick("", "", "", "", `if (x[i] > limit) {\nlog(${state()});\nbreak;\n}\n`, "if (x[i] < -1) continue;\n");
  const counted = (more = "") =>
    `for (${keyword()} i${typed("number")} = ${pick("0", "1", "k", "k + 1")}${pick("", "", `, from = log(${state()})`)}; i < ${pick("n", "x.length - 1")}; i++) ${block(more + effects(cast("x[i]"), "i"))}`;
  /** One statement. */
  const loop = () =>
    choose(
      [
        () => counted(exit()),
        () => counted(exit()),
        () => `for (j = k, ${pick("s = t", "t = s + 1", "o.sum = s")}; j < n; j++) ${block(effects("x[j]", "j"))}`,
        () => `{\nj = k;\nwhile (j < n) {\n${effects("x[j]", "j")}\nj++;\n}\n}`,
        () => `{\nj = 0;\ndo {\n${effects("x[j]", "j")}\n} while (++j < n);\n}`,
        () => `{\n${some(() => counted(), 2, 3)}\n}`,
        () =>
          `for (${keyword()} r = k; r < 9; r++) {\n${keyword()} sum = 0;\nfor (${keyword()} i = 0; i < n - 9; i++) sum += x[i + r] * z[i];\n${pick("y[r] = sum;", "y[r] = s = sum;", "y[r] = sum;\nk = r & 3;")}\n}`,
        () =>
          `for (${keyword()} i = 0; i < n; i++) {\nfor (${keyword()} c = 0; c < 2; c++) {\nif (x[i] > limit) {\nlater.push(${lambda("", "", "i")});\nbreak;\n}\n}\ny[i] = x[i] * 2;\n}`,
        () => `${call()};`,
        () => `${call()};`,
        () => `log(${call()});`,
        () => `log(${call()}, ${call()});`,
        () => `o.kept = ${call()};`,
        () => `log(arguments0(${pick("x", "z")}));`,
      ],
      [
        () => `for (${pick("const", "let", "var")} v of ${mapped()}) ${block(effects("v", "3"))}`,
        () => `for (t of ${array()}) ${block(effects("t", "3"))}`,
        () => `log(\`a\n  \${${call()}}\n  b\`);`,
        () => `log((${lambda(`given = ${call()}`, "", "given")})());`,
        () => `log(new (class {\nfield = ${call()};\n})().field);`,
        () => `log([...(function* () {\nyield x.map(!odd ? scale : (yield 1, Math.abs));\n})()]);`,
        () => `(async function () {\nlog(x.map(limit ? scale : await 0));\n})();`,
      ],
    );
  const placed = () =>
    choose([
      loop,
      loop,
      loop,
      loop,
      () => `if (turn >= 0) ${block(loop())}\nelse log("never");`,
      () => `if (turn < 0) log("never");\nelse ${loop()}`,
      () => `if (turn < 0) ${fresh()}: ${loop()}`,
      () => `${fresh()}: ${loop()}`,
      () => `switch (turn & 1) {\ncase 0:\n${plainNeighbour()}\n${loop()}\ndefault:\n${loop()}\n}`,
      () => `try {\n${loop()}\n} finally {\nlog("finally");\n}`,
      () => `do ${loop()}\nwhile (log(turn) === "again");`,
    ]);

  const plainNeighbour = () =>
    choose(
      [
        () => "log(turn);",
        () => 'o.other = function () {\nlog("called");\n};',
        () => "o.other = { a: 1 };",
        () => "o.other = [1, 2];",
        () => "o.other = /a/g;",
        () => "o.other = log;",
        () => "turn++;",
        () => "++turn;",
        () => '(function () {\nlog("at once");\n})();',
        () => "[1, 2].some(log);",
        () => "+log(1);",
        () => '"text";',
        () => 'if (turn > 2) o.other = function () {\nlog("called");\n};',
        () => "if (turn > 2) {\nlog(2);\n}",
        () => "do log(3);\nwhile (turn < 0);",
        () => "for (j in o.none) o.other = {};",
        () => "{\nlog(4);\n}",
        () => ";",
        () => 'log(/(b)/.test("abc"));',
        () => "log(RegExp.$1);",
      ],
      [() => "o.other = () => {};", () => "o.other = class {};", () => "o.other = `a`;", () => "log`tagged`;"],
    );
  const neighbour = () =>
    choose(
      [
        plainNeighbour,
        plainNeighbour,
        plainNeighbour,
        () => `${constant()} ${fresh()} = ${pick("{ a: 1 }", 'function () {\nlog("called");\n}', "log")};`,
        () => `function ${fresh()}() {}`,
        () =>
          typescript
            ? pick(`type T${names++} = { a: 1 };`, `interface T${names++} {}`, "o.other = turn as { a: 1 };")
            : "",
      ],
      [() => `class ${fresh()} {}`, () => `let ${fresh()};`],
    );

  const work = () => `${some(neighbour, 0, 2)}\n${some(() => `${placed()}\n${some(neighbour, 0, 1)}`, 1, 2)}`;
  // `turn` starts at 0, but not as a constant: SWC miscompiles a `for (t of …)` that it knows to be dead, with or without us.
  const variables = `${keyword()} s${typed("number")} = 0.25, t = 1, k = 0, j, turn = +!data;`;
  const shown = () =>
    `log(y, o.sum, o["quoted"], o.kept${["s", "t", "k"]
      .filter(() => chance(0.15))
      .map((each) => `, ${each}`)
      .join("")});`;
  const kind = pick("Float64Array", "Float32Array", "Array");
  const given = `${constant()} z = data(${kind}, 7), y = data(${kind}, 8), later = [];
    ${constant()} o = { sum: 0, "quoted": 0, items: z };
    function Pole() {\nthis.z = 0;\n}
    Pole.prototype.step = ${hasArrows && chance(0.2) ? "(v) => {\nreturn v + 1;\n}" : "function (v) {\nreturn (this.z = this.z * 0.5 + v);\n}"};
    ${pick("", "[1].some(log);")}
    ${constant()} pole = new Pole();
    function scale(v) {\nreturn v * 3 - 1;\n}
    function arguments0() {\nreturn ${pick("arguments[0]", "[].slice.call(arguments[0])", "[this, arguments[0]][1]")}.map(scale);\n}`;
  const parameters = `x${typed("any")}, n, odd, limit`;
  const argumentsOf = (round) =>
    `data(${kind}, ${round}), ${pick(45, 60, "2 + 11 * " + round)}, ${round} & 1, ${pick(9, 1.9)}`;
  const rounds = (callee) => [1, 2, 3, 4].map((round) => `${callee}(${argumentsOf(round)});`).join("\n");
  const ending = "log(later.map(function (f) {\nreturn f();\n}));";

  const home = choose(
    [
      () =>
        `function make() {\n${given}\n${variables}\nreturn ${lambda(parameters, `${work()}\n${shown()}\n${ending}`, "0")};\n}\nvar run = make();\n${rounds("run")}`,
      () =>
        `function make() {\n${given}\n${variables}\nreturn ${lambda(parameters, `${work()}\n${shown()}`, "0")};\n}\n${rounds("(make.one || (make.one = make()))")}`,
      () =>
        `${rounds("run")}\nfunction run(${parameters}) {\n${given}\n${variables}\nfor (var again = 0; again < 3; again++) {\n${work()}\n${shown()}\n}\n${ending}\n}`,
      () =>
        `${given}\n${variables}\nvar x = data(${kind}, 1), n = 50, odd = ${below(2)}, limit = ${pick(9, 1.9)};\n${work()}\n${work()}\n${shown()}\n${ending}`,
      // The function is turned into text, and run where names of one letter mean something else.
      () =>
        `(function () {\nfunction run(${parameters}) {\n${given}\n${variables}\n${work()}\n${shown()}\n}\nrun(${argumentsOf(1)});\nvar copy = elsewhere("" + run);\n${rounds("copy")}\n})();`,
    ],
    [
      () =>
        `{\n${given}\n${variables}\nclass Home {\nrun(${parameters}) {\n${work()}\n${shown()}\n${ending}\n}\n}\n${rounds("new Home().run")}\n}`,
    ],
  );
  const tampering = chance(0.15)
    ? pick(
        "(function (Plain) {\nArray = function (n) {\nreturn new Plain(n);\n};\nArray.from = function (a, f) {\nreturn Plain.from(a, f);\n};\n})(Array);",
        'world["Array"]["isArray"] = world["ArrayBuffer"]["isView"] = log;',
        'world["Object"] = world["Symbol"] = world["WeakMap"] = world["Function"] = void 0;',
        'world["ArrayBuffer"] = log;',
        "Math.fround = Math.ceil = Math.floor = log;",
        "var Symbol = 1, globalThis = 2;",
      )
    : "";
  return `${chance(0.3) ? '"use strict";\n' : ""}${tampering}\n${home}\n`;
}
