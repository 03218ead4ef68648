/** Puts the steps of an explanation on the page: those in sight at once, and the others after that has been painted. */

const parent = document.querySelector("#steps")!;
let shown: string[] = [];

/** The steps that did not change keep their elements. */
export async function showSteps(html: string): Promise<void> {
  const steps = html.split(/(?=<section )/);
  if (steps.length !== shown.length) {
    parent.innerHTML = html;
    shown = steps;
  }
  const inSight = Array.from(parent.children, (step) => {
    const { top, bottom } = step.getBoundingClientRect();
    return bottom > 0 && top < innerHeight;
  });
  const update = (k: number): void => {
    if (steps[k] !== shown[k]) parent.children[k].outerHTML = shown[k] = steps[k];
  };
  steps.forEach((_, k) => inSight[k] && update(k));
  if (!document.hidden) await new Promise((painted) => requestAnimationFrame(() => setTimeout(painted)));
  steps.forEach((_, k) => update(k));
}
