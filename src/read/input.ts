/** Reads any input: picks the reader for its format. */
import { LoopshiftError, Source, unknownName } from "../diagnostic.js";
import type { Graph } from "../graph/graph.js";
import { buildCircuit, type Circuit, type Delays } from "../netlist/circuit.js";
import type { Machine } from "../schedule/machine.js";
import { readBench } from "./bench.js";
import { readBlif } from "./blif/netlist.js";
import type { CFile } from "./c/file.js";
import { readDot } from "./dot.js";
import { readGraphJson } from "./graph-json.js";
import { readGraphml } from "./graphml.js";
import { type ImportReader, Script } from "./javascript/lower.js";
import { type Dialect, parseProgram, tryParseProgram } from "./javascript/program.js";
import { KernelFile } from "./loop-language/lower.js";
import { looksLikeKernel } from "./loop-language/notations.js";
import { parseKernel } from "./loop-language/parse.js";
import { readMachineSource } from "./machine.js";

export const FORMATS = ["js", "jsx", "ts", "tsx", "loop", "c", "json", "graphml", "dot", "bench", "blif"] as const;
export type Format = (typeof FORMATS)[number];

const EXTENSIONS: Record<string, Format> = {
  mjs: "js",
  cjs: "js",
  mts: "ts",
  cts: "ts",
  h: "c",
  i: "c",
  eblif: "blif",
  gv: "dot",
  xml: "graphml",
};

/** A directive, or the head of a function whose result is of a basic type. */
const LOOKS_LIKE_C =
  /^(#[ \t]*include[ \t]*["<]|((static|inline|unsigned|const)[ \t]+)*(void|int|float|double|short|long|u?int\d+_t)[ \t*]+\w+[ \t]*\([^()]{0,2000}\)\s*\{)/m;

/** What a download leaves in place of the file that was wanted, by how it starts. */
const FAILED_DOWNLOADS: readonly [RegExp, string][] = [
  [/^(<[?!][^>]*>\s*)*<(!doctype html|html)/i, "this is a web page, perhaps saved from a failed download"],
  [/^([45]\d\d:? [a-z ]+|not found)\s*$/i, "this is a server's error message, saved from a failed download"],
  [/^version https:\/\/git-lfs/, "this is a Git LFS pointer; fetch the file with `git lfs pull`"],
];

export interface InputOptions {
  /** For messages and source maps. Its extension gives the format. */
  readonly filename?: string;
  /** The format, if the name does not give it. With neither, it is guessed from the text. */
  readonly from?: Format;
  /** For GraphML: the resource model that its nodes use, from `readMachine`. It is also the default machine. */
  readonly resources?: Machine;
  /** For a netlist: the delay of each gate, by its name, its type, or `*`. By default 1. */
  readonly delays?: Delays;
  /** For C: macros, each as `-D` takes it. */
  readonly define?: readonly string[];
  /** For C: macros that the compiler does not define, as `-U` takes them. */
  readonly undefine?: readonly string[];
  /** Is told of what a reader has passed over that could change the result. */
  readonly onWarning?: (warning: LoopshiftError) => void;
  /**
   * For JavaScript: gives a module that is imported, so that its small functions can be inlined. The plugin sets it. For C: gives
   * a header, whose specifier has its quotes or angle brackets.
   */
  readonly readImport?: (specifier: string, importer: string) => ImportedModule | undefined;
}

export interface ImportedModule {
  readonly filename: string;
  readonly text: string;
}

export interface GraphInput {
  readonly source: Source;
  readonly graph: Graph;
  readonly circuit?: Circuit;
}

export type CodeInput = Script | KernelFile | CFile;
export type Input = CodeInput | GraphInput;

export function isCode(input: Input): input is CodeInput {
  return "sites" in input;
}

let cReader: typeof CFile | undefined;

/** Loads the parser of C. Nothing else needs it. */
export async function loadCReader(): Promise<void> {
  cReader = (await import("./c/file.js")).CFile;
}

export function readInput(text: string, options: InputOptions): Input {
  const format = formatOf(text, options);
  if (!options.from && /\.kiss2?$/i.test(options.filename ?? ""))
    throw new Source("", options.filename).error(
      "this is a state table; make a netlist of it with `loopshift minimize FILE -o FILE.blif`",
    );
  if (/^[jt]sx?$/.test(format)) {
    const source = new Source(text, options.filename);
    try {
      return new Script(parseProgram(source, format as Dialect), importReader(options));
    } catch (error) {
      refuseFailedDownload(source);
      throw error;
    }
  }
  if (format === "c") {
    const source = new Source(text, options.filename);
    refuseFailedDownload(source);
    const File = cReader;
    if (!File) throw new LoopshiftError("this needs the parser of C: call `await loadCReader()` first");
    return source.shallow(() => new File(source, options));
  }
  const source = dataSource(text, options.filename);
  if (format === "loop") return source.shallow(() => new KernelFile(source, parseKernel(source, options.onWarning)));
  if (format === "bench" || format === "blif") {
    const { netlist, notes } = format === "blif" ? readBlif(source) : { netlist: readBench(source), notes: [] };
    const circuit = buildCircuit(netlist, source, options.delays);
    return { source, graph: circuit.graph, circuit: { ...circuit, notes: [...notes, ...circuit.notes] } };
  }
  if (format === "graphml") return { source, graph: readGraphml(source, options.resources, options.onWarning) };
  return { source, graph: (format === "json" ? readGraphJson : readDot)(source, options.onWarning) };
}

/** A module that we cannot parse may be another plugin's business. */
function importReader({ readImport }: InputOptions): ImportReader {
  return (specifier, importer) => {
    const module = readImport?.(specifier, importer);
    const format = module && formatOfName(module.filename);
    return module && format && /^[jt]sx?$/.test(format)
      ? tryParseProgram(new Source(module.text, module.filename), format as Dialect)
      : undefined;
  };
}

/** A machine from its JSON, or from a HatScheT resource model. */
export function readMachine(
  text: string,
  { filename, onWarning }: Pick<InputOptions, "filename" | "onWarning"> = {},
): Machine {
  return readMachineSource(dataSource(text, filename), onWarning);
}

/** The text of a file that is not JavaScript, once it has been checked for the commonest accidents. */
export function dataSource(text: string, filename?: string): Source {
  const source = new Source(text.replace(/^\ufeff/, ""), filename);
  if (!/\S/.test(source.text)) throw source.error("the file is empty");
  refuseFailedDownload(source);
  return source;
}

function refuseFailedDownload(source: Source): void {
  const head = source.text.slice(0, 1000).trimStart();
  const found = FAILED_DOWNLOADS.find(([pattern]) => pattern.test(head));
  if (found) throw source.error(found[1], 0);
}

export function formatOfName(filename = ""): Format | undefined {
  const extension = /\.(\w+)$/.exec(filename)?.[1].toLowerCase() ?? "";
  return FORMATS.find((format) => format === extension || format === EXTENSIONS[extension]);
}

export function formatOf(text: string, { filename, from }: InputOptions): Format {
  if (from && !FORMATS.includes(from)) throw new LoopshiftError(unknownName("format", from, FORMATS));
  const named = from ?? formatOfName(filename);
  if (named) return named;
  const start = text.trimStart();
  if (/^\s*\{\s*["“]/.test(start.slice(0, 10_000).replace(/\/\/.*|\/\*[^]*?\*\//g, ""))) return "json";
  if (/^<(\?xml|!--|graphml)/.test(start)) return "graphml";
  if (/^[ \t]*OUTPUT\s*\(/im.test(start) && /^[^\r\n=]+=\s*(N?AND|X?N?OR|NOT|DFF\w*|BUFF?|LUT \w+)\s*\(/im.test(start))
    return "bench";
  if (/^[ \t]*\.outputs([ \t]+[^\s(]|\\)/im.test(start)) return "blif";
  if (/^[ \t]*(strict\s+)?digraph\b[^{(=]{0,200}\{/im.test(start)) return "dot";
  if (LOOKS_LIKE_C.test(start)) return "c";
  if (/^[ \t]*for[ \t]+[^\s(]+[ \t]*(=|:=|←)/im.test(start)) return "loop";
  return looksLikeKernel(start) && !tryParseProgram(new Source(text), "js") ? "loop" : "js";
}
