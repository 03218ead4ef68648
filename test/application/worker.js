import { results } from "./all.js";

postMessage(results);
