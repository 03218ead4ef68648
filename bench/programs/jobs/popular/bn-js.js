/** Powers modulo a number of 1,024 bits, as in RSA, and their decimal digits. */
import BN from "bn.js";
import { seeded } from "../../data.js";

export function prepare() {
  const random = seeded(21);
  const odd = () => new BN(Array.from({ length: 128 }, () => Math.floor(256 * random()) | 1));
  return { modulus: odd(), exponent: odd(), messages: [odd()] };
}

export function run({ modulus, exponent, messages }) {
  const ring = BN.mont(modulus);
  return messages.map((message) => message.toRed(ring).redPow(exponent).fromRed().toString(10));
}
