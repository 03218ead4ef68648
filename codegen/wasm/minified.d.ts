/** A module of ours as one minified expression, which gives what the module exports. scripts/minified.js makes it. */
declare module "*?minified" {
  const text: { readonly javascript: string; readonly typescript: string };
  export default text;
}
