import { results } from "./all.js";
import { plain } from "./filter.js";

let stack;
const spy = { valueOf: () => ((stack ??= new Error().stack), 1) };
plain(new Array(100).fill(spy), new Float64Array(100), 100);
console.log(JSON.stringify({ results, frames: stack.split("\n").slice(2, 4) }));
