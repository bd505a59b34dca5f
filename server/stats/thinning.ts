/**
 * The places of at most `count` points that best keep the shape of several curves over one axis: the point furthest
 * from the straight lines so far is added until none is off by a thousandth of its curve's range (after Ramer, 1972).
 */
export function thinnedPlaces(x: number[], curves: number[][], count: number): number[] {
  if (x.length <= count) return [...x.keys()];
  const ranges = curves.map(
    (y) => y.reduce((a, b) => Math.max(a, b)) - y.reduce((a, b) => Math.min(a, b)) || 1,
  );
  const stretchOf = (
    from: number,
    to: number,
  ): { from: number; to: number; worst: number; error: number } => {
    let [worst, error] = [from, 0];
    for (let i = from + 1; i < to; i++) {
      const along = (x[i] - x[from]) / (x[to] - x[from]) || 0;
      curves.forEach((y, c) => {
        const off = Math.abs(y[i] - y[from] - along * (y[to] - y[from])) / ranges[c];
        if (off > error) [worst, error] = [i, off];
      });
    }
    return { from, to, worst, error };
  };
  const stretches = [stretchOf(0, x.length - 1)];
  while (stretches.length + 1 < count) {
    const at = stretches.reduce((best, { error }, i) => (error > stretches[best].error ? i : best), 0);
    const { from, to, worst, error } = stretches[at];
    if (error < 1e-3) break;
    stretches.splice(at, 1, stretchOf(from, worst), stretchOf(worst, to));
  }
  return [0, ...stretches.map(({ to }) => to)];
}
