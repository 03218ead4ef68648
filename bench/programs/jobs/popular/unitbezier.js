/** Samples the four easing curves of CSS. */
import unitBezier from "@mapbox/unitbezier";

const STEPS = 200_000;

export const prepare = () => [
  [0.25, 0.1, 0.25, 1],
  [0.42, 0, 1, 1],
  [0, 0, 0.58, 1],
  [0.42, 0, 0.58, 1],
];

export function run(curves) {
  return curves.map((controls) => {
    const ease = unitBezier(...controls);
    const values = new Float64Array(STEPS);
    for (let k = 0; k < STEPS; k++) values[k] = ease(k / STEPS);
    return values;
  });
}
