/** The content of a file of a package, which the build takes in. scripts/bytes.js does that. */
declare module "*?bytes" {
  const bytes: Uint8Array;
  export default bytes;
}
