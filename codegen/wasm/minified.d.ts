/** A module of ours as one minified expression, which gives what the module exports. scripts/minified.js makes it. */
declare module "*?minified" {
  const text: { readonly javascript: string; readonly typescript: string };
  export default text;
}

/** The binary of a module of ours that exports WebAssembly's text format. */
declare module "*?assembled" {
  const bytes: readonly number[];
  export default bytes;
}
