/** Runs what `CODE` was compiled to. */
import { same } from "./check.js";

export async function checkTwice(code: string): Promise<void> {
  const { twice } = await import(`data:text/javascript,${encodeURIComponent(code)}`);
  const x = Float64Array.from({ length: 100 }, (_, i) => i / 7);
  const y = new Float64Array(100);
  twice(x, y, 100);
  same<Float64Array>(
    y,
    x.map((value) => 2 * value + 1),
  );
}
