export type Vector = Float64Array;

export function dot(a: Vector, b: Vector): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

export function norm(a: Vector): number {
  return Math.sqrt(dot(a, a));
}

export function scaled(a: Vector, factor: number): Vector {
  return addTo(new Float64Array(a.length), a, factor);
}

/** `a + factor · b`, in place. */
export function addTo(a: Vector, b: Vector, factor = 1): Vector {
  for (let i = 0; i < a.length; i++) a[i] += factor * b[i];
  return a;
}

/** `a + factor · b`. */
export function plus(a: Vector, b: Vector, factor = 1): Vector {
  return addTo(a.slice(), b, factor);
}

export function distance(a: Vector, b: Vector): number {
  let squares = 0;
  for (let i = 0; i < a.length; i++) squares += (a[i] - b[i]) ** 2;
  return Math.sqrt(squares);
}

export function unit(a: Vector): Vector {
  return scaled(a, 1 / norm(a));
}

export function axis(dimension: number, index: number): Vector {
  const vector = new Float64Array(dimension);
  vector[index] = 1;
  return vector;
}

/** Gram-Schmidt on unit vectors, leaving out those that add less than `least` to the span. */
export function orthonormal(vectors: Vector[], least = 0.05): Vector[] {
  const basis: Vector[] = [];
  for (const vector of vectors) {
    const rest = vector.slice();
    for (const known of basis) addTo(rest, known, -dot(rest, known));
    if (norm(rest) > least) basis.push(unit(rest));
  }
  return basis;
}
