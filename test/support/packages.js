/** Published packages, with every loop pipelined that can be, and real work for each. */
import { parse } from "acorn";
import { walk } from "estree-walker";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { watched } from "./differential.js";

const wave = (length, k = 1) =>
  Array.from({ length }, (_, i) => Math.sin(i * 0.37 * k) * 90 + Math.cos(i * i * 0.011) * 30);

export const WORK = {
  "jpeg-js"({ encode, decode }) {
    const picture = { width: 72, height: 56, data: Buffer.from(wave(72 * 56 * 4).map((value) => value + 128)) };
    return [30, 90]
      .map((quality) => encode(picture, quality).data)
      .flatMap((bytes) => [bytes, decode(bytes).data, decode(bytes, { formatAsRGBA: false }).data]);
  },
  "fft.js"(FFT) {
    return [256, 512].map((size) => {
      const fft = new FFT(size);
      const [spectrum, back, real] = [0, 0, 0].map(() => fft.createComplexArray());
      fft.transform(spectrum, fft.toComplexArray(wave(size)));
      fft.inverseTransform(back, spectrum);
      fft.realTransform(real, wave(size, 2));
      fft.completeSpectrum(real);
      return [spectrum, fft.fromComplexArray(back), real];
    });
  },
  "ml-matrix"({ Matrix, SVD, EVD, LU, QR, CHO, inverse, covariance }) {
    const a = Matrix.from1DArray(24, 24, wave(576));
    const symmetric = a.mmul(a.transpose()).add(Matrix.eye(24));
    const results = [
      a.mmul(a),
      new SVD(a).V,
      new EVD(a).eigenvectorMatrix,
      new EVD(symmetric).diagonalMatrix,
      new LU(a).solve(a),
      new QR(a).orthogonalMatrix,
    ];
    return [
      ...results,
      new CHO(symmetric).lowerTriangularMatrix,
      inverse(a),
      covariance(a),
      a.clone().mulRow(3, 2).swapColumns(1, 2),
    ].map((each) => each.to2DArray());
  },
  "ml-fft"({ FFTUtils }) {
    const spectrum = FFTUtils.fft2DArray(wave(1024), 32, 32);
    return [
      spectrum,
      FFTUtils.ifft2DArray(spectrum, 64, 17),
      FFTUtils.convolute(
        wave(1024),
        [
          [1, 2, 1],
          [2, 4, 2],
          [1, 2, 1],
        ],
        32,
        32,
      ),
    ];
  },
  pako({ deflate, gzip, inflate, ungzip }) {
    const bytes = Uint8Array.from(wave(60_000), (value, i) => (i % 700 < 300 ? i % 50 : value));
    return [1, 6, 9].flatMap((level) => [
      deflate(bytes, { level }),
      inflate(deflate(bytes, { level })),
      ungzip(gzip(bytes, { level })),
    ]);
  },
};

/** Loads a CommonJS package, and what it requires, through `compile`. */
export function loadCompiled(name, compile) {
  const [modules, files] = [new Map(), []];
  const loadFrom = (parent) => (request) => {
    const path = createRequire(parent).resolve(request);
    if (!/\.c?js$/.test(path)) return createRequire(parent)(request);
    if (!modules.has(path)) {
      const source = readFileSync(path, "utf8");
      const { code, loops } = compile(source, { filename: path, force: true });
      const { seen, result } = watched(`return function (module, exports, require) {${code}\n}`);
      const module = { exports: {} };
      modules.set(path, module);
      files.push({ source, loops, seen });
      result.call(module.exports, module, module.exports, loadFrom(path));
    }
    return modules.get(path).exports;
  };
  return { exports: loadFrom(import.meta.url)(name), files };
}

/** The reports of the loops that have no call, other than to Math, and no early exit. It goes by the syntax alone. */
export function plainLoops({ source, loops }) {
  const disqualified = new Set();
  const open = [];
  const isLoop = ({ type }) => /^(For|ForIn|ForOf|While|DoWhile)Statement$/.test(type);
  walk(parse(source, { ecmaVersion: "latest", locations: true, allowReturnOutsideFunction: true }), {
    enter(node) {
      if (isLoop(node)) open.push(`${node.loc.start.line}:${node.loc.start.column + 1}`);
      const calls = /^(Call|New)Expression$/.test(node.type) && node.callee.object?.name !== "Math";
      if (calls || /^(Break|Return|Throw)Statement$|^YieldExpression$/.test(node.type)) disqualified.add(open.at(-1));
    },
    leave: (node) => void (isLoop(node) && open.pop()),
  });
  return loops.filter(({ line, column }) => !disqualified.has(`${line}:${column}`));
}
