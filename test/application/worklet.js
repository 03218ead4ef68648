import { results } from "./all.js";

registerProcessor(
  "bundled",
  class extends AudioWorkletProcessor {
    constructor() {
      super();
      this.port.postMessage(results);
    }
    process() {}
  },
);
