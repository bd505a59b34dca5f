import { describe, expect, it } from 'vitest';
import { Random } from '../../server/stats/random';
import { linearKernel, radialKernel, trainSvm, type Kernel } from '../../server/stats/svm';

function errorRate(kernel: Kernel, isInside: (point: Float64Array) => boolean) {
  const random = new Random(1);
  const examples = random.points(500, 2);
  const decide = trainSvm(examples, examples.map(isInside), kernel);
  return random.points(2000, 2).filter((point) => decide(point) > 0 !== isInside(point)).length / 2000;
}

describe('the support vector machine', () => {
  const isOutsideCircle = ([x, y]: Float64Array) => Math.hypot(x, y) > 1.5;

  it('learns a plane that misses the origin', () => {
    expect(errorRate(linearKernel, ([x, y]) => x + y > 1)).toBeLessThan(0.03);
  });

  it('learns a circle with the radial kernel, and only with that', () => {
    expect(errorRate(radialKernel(1), isOutsideCircle)).toBeLessThan(0.03);
    expect(errorRate(linearKernel, isOutsideCircle)).toBeGreaterThan(0.2);
  });
});
