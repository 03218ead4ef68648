/** The Fletcher-16 checksum of some bytes. */
export function checksum(bytes, n) {
  let low = 0;
  let high = 0;
  for (let i = 0; i < n; i++) {
    low = (low + bytes[i]) % 255;
    high = (high + low) % 255;
  }
  return (high << 8) | low;
}
