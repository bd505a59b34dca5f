// The Hessian of the Lagrangian, made anew for the present prices: a diagonal from second differences, and BFGS
// updates with Powell's damping for how the values act together.
import { sum } from '../stats/summary';
import { addTo, dot, plus, scaled, type Vector } from '../stats/vectors';
import type { Sensitivity } from './sensitivity';

/** The sensitivities of one design. */
export interface Survey {
  position: Vector;
  objective?: Sensitivity;
  /** By the id of a ray. */
  rays: Map<number, Sensitivity>;
}

/** A second difference is noisy, so it counts for at most this many times the slopes. A power law has about one. */
const MOST_BEND = 5;
/** Of the mean slope. */
const LEAST_BEND = 0.02;
const DAMPING = 0.2;

/** `surveys` ends with the present design's. The prices are by the id of a ray. */
export function curvatureOf(
  surveys: Survey[],
  objectiveScale: number,
  prices: Map<number, number>,
): number[][] {
  const present = surveys.at(-1)!;
  const termsOf = ({ objective, rays }: Survey): [Sensitivity | undefined, number][] => [
    ...(objective ? [[objective, 1 / objectiveScale] as [Sensitivity, number]] : []),
    ...[...prices].map(([id, price]): [Sensitivity | undefined, number] => [
      rays.get(id) ?? present.rays.get(id),
      -price,
    ]),
  ];
  const total = (survey: Survey, part: (term: Sensitivity, weight: number) => Vector): Vector =>
    termsOf(survey).reduce<Vector>(
      (all, [term, weight]) => (term ? addTo(all, part(term, weight)) : all),
      new Float64Array(present.position.length),
    );
  const sizes = total(present, ({ slopes }, weight) => slopes.map((slope) => Math.abs(slope * weight)));
  const least = (LEAST_BEND * Math.max(1, sum(sizes))) / sizes.length;
  const diagonal = total(present, ({ bends }, weight) => scaled(bends, weight)).map((bend, i) =>
    Math.max(least, Math.min(bend, MOST_BEND * sizes[i])),
  );
  const hessian = [...diagonal].map((bend, i) => diagonal.map((_, j) => (i === j ? bend : 0)));

  const gradients = surveys.map((survey) => total(survey, ({ slopes }, weight) => scaled(slopes, weight)));
  for (let k = 1; k < surveys.length; k++) {
    const move = plus(surveys[k].position, surveys[k - 1].position, -1);
    const expected = move.map((_, i) => dot(hessian[i], move));
    const seen = plus(gradients[k], gradients[k - 1], -1);
    const [bend, bendSeen] = [dot(move, expected), dot(move, seen)];
    if (!(bend > 0)) continue;
    const weight = bendSeen >= DAMPING * bend ? 1 : ((1 - DAMPING) * bend) / (bend - bendSeen);
    const change = plus(scaled(seen, weight), expected, 1 - weight);
    hessian.forEach((row, i) =>
      addTo(addTo(row, expected, -expected[i] / bend), change, change[i] / dot(move, change)),
    );
  }
  return hessian.map((row) => [...row]);
}
