import js from "@eslint/js";
import globals from "globals";
import typescript from "typescript-eslint";

/** Data flows one way: each folder may import only what docs/architecture.md says. */
const layer = (folder, forbidden) => ({
  files: [`${folder}/**/*.ts`],
  rules: {
    "no-restricted-imports": [
      "error",
      { patterns: forbidden.map((regex) => ({ regex, message: `${folder}/ may not import this.` })) },
    ],
  },
});

export default typescript.config(
  { ignores: ["dist", "coverage", "test/cases", "test/golden"] },
  js.configs.recommended,
  { files: ["**/*.js", "**/*.mjs"], languageOptions: { globals: globals.node } },
  {
    files: ["**/*.ts"],
    extends: [typescript.configs.recommended],
    rules: { "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }] },
  },
  layer("src", ["^node:", "(^|/)(passes|codegen|tools|driver|playground)/"]),
  layer("passes", ["^node:", "(^|/)(codegen|tools|driver|playground)/", "/src/read/", "^(acorn|estree|magic-string)"]),
  layer("codegen", ["^node:", "(^|/)(passes|tools|driver|playground)/", "/src/read/"]),
  layer("tools", ["^node:", "(^|/)(driver|playground)/"]),
  layer("playground", ["^node:", "^\\.\\./(src|passes|codegen|tools)/", "^\\.\\./driver/(?!index\\.js$)"]),
  {
    files: ["test/full/*.js", "bench/redraw.js", "examples/**/*.js", "test/application/**/*.js"],
    languageOptions: { globals: { ...globals.browser, ...globals.audioWorklet } },
  },
);
