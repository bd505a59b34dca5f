// Solid harmonics, scaled so that 1/|x − y| = Σ conj R(y) · I(x) and each translation is a convolution:
//   R(n, m) = rⁿ P(n, m) exp(imφ) / (n + m)!      I(n, m) = (n − m)! P(n, m) exp(imφ) / rⁿ⁺¹
// A term of order −m is (−1)^m times the conjugate of that of order m, so degree n packs into 2n + 1 reals.

export const DEGREE = 4;
export const TERMS = (DEGREE + 1) ** 2;

/** Writes the real matrix that moves an expansion by a vector. The result lasts until the next call. */
export type Translation = (x: number, y: number, z: number) => Float64Array;

const realAt = (n: number, m: number): number => n * n + Math.max(0, 2 * m - 1);
const imaginaryAt = (n: number, m: number): number => n * n + 2 * m;

const harmonics = new Float64Array((2 * DEGREE + 1) ** 2);

/** The multipole expansion of a unit charge: conj R. The result lasts until the next call. */
export function multipoleOfCharge(x: number, y: number, z: number): Float64Array {
  const r2 = x * x + y * y + z * z;
  let real = 1,
    imaginary = 0;
  for (let m = 0; m <= DEGREE; m++) {
    for (let n = m, current = 1, previous = 0; n <= DEGREE; n++) {
      harmonics[imaginaryAt(n, m)] = current * imaginary;
      harmonics[realAt(n, m)] = current * real;
      const next = ((2 * n + 1) * z * current - r2 * previous) / ((n + 1) * (n + 1) - m * m);
      previous = current;
      current = next;
    }
    const nextReal = (real * x + imaginary * y) / (2 * m + 2);
    imaginary = (imaginary * x - real * y) / (2 * m + 2);
    real = nextReal;
  }
  return harmonics;
}

/** What each term of a local expansion adds to the potential at a point. It lasts until the next call. */
export function potentialOfLocal(x: number, y: number, z: number): Float64Array {
  const terms = multipoleOfCharge(-x, -y, -z);
  for (let n = 1; n <= DEGREE; n++)
    for (let m = 1; m <= n; m++) {
      terms[realAt(n, m)] *= 2;
      terms[imaginaryAt(n, m)] *= -2;
    }
  return terms;
}

function irregular(x: number, y: number, z: number): Float64Array {
  const inverse = 1 / (x * x + y * y + z * z);
  let real = Math.sqrt(inverse),
    imaginary = 0;
  for (let m = 0; m <= 2 * DEGREE; m++) {
    for (let n = m, current = 1, previous = 0; n <= 2 * DEGREE; n++) {
      harmonics[imaginaryAt(n, m)] = current * imaginary;
      harmonics[realAt(n, m)] = current * real;
      const next = ((2 * n + 1) * z * current - (n * n - m * m) * previous) * inverse;
      previous = current;
      current = next;
    }
    const nextReal = (real * x - imaginary * y) * (2 * m + 1) * inverse;
    imaginary = (imaginary * x + real * y) * (2 * m + 1) * inverse;
    real = nextReal;
  }
  return harmonics;
}

type Term = [degree: number, order: number];

/** Takes the child's centre less the parent's. */
export const multipoleToParent = translation(multipoleOfCharge, ([n, m], [k, l]) => [n - k, m - l]);
/** Takes the target's centre less the source's. */
export const multipoleToLocal = translation(irregular, ([n, m], [k, l]) => [n + k, m + l]);
/** Takes the parent's centre less the child's. */
export const localToChild = translation(multipoleOfCharge, ([n, m], [k, l]) => [k - n, l - m]);

/** Each entry of the real matrix is a signed sum of two harmonics, and which two is worked out once. */
function translation(harmonicsAt: Translation, linking: (output: Term, input: Term) => Term): Translation {
  const packed: { term: Term; isImaginary: boolean }[] = [];
  for (let n = 0; n <= DEGREE; n++)
    for (let m = 0; m <= n; m++) {
      packed[imaginaryAt(n, m)] = { term: [n, m], isImaginary: true };
      packed[realAt(n, m)] = { term: [n, m], isImaginary: false };
    }
  const parts = packed.flatMap((output) =>
    packed.flatMap(({ term: [k, l], isImaginary }) =>
      [1, -1].map((side) => {
        const [at, sign] = partOf(linking(output.term, [k, side * l]), output.isImaginary !== isImaginary);
        const mirrored = side > 0 ? 1 : l === 0 ? 0 : (-1) ** l * (isImaginary ? -1 : 1);
        return { at, sign: sign * mirrored * (isImaginary && !output.isImaginary ? -1 : 1) };
      }),
    ),
  );
  const places = Int32Array.from(parts, ({ at, sign }) => (sign === 0 ? 0 : 2 * at + (sign > 0 ? 1 : 2)));
  const signed = new Float64Array(2 * harmonics.length + 1);
  const matrix = new Float64Array(TERMS * TERMS);
  return (x, y, z) => sumPairs(withBothSigns(harmonicsAt(x, y, z), signed), places, matrix);
}

/** Zero, and then each value followed by its negative. */
function withBothSigns(values: Float64Array, signed: Float64Array): Float64Array {
  for (let at = 0; at < values.length; at++) {
    signed[2 * at + 1] = values[at];
    signed[2 * at + 2] = -values[at];
  }
  return signed;
}

function sumPairs(values: Float64Array, places: Int32Array, sums: Float64Array): Float64Array {
  for (let at = 0; at < sums.length; at++) sums[at] = values[places[at << 1]] + values[places[(at << 1) | 1]];
  return sums;
}

function partOf([n, m]: Term, isImaginary: boolean): [at: number, sign: number] {
  const order = Math.abs(m);
  if (order > n || (isImaginary && m === 0)) return [0, 0];
  const sign = m >= 0 ? 1 : (-1) ** order * (isImaginary ? -1 : 1);
  return [isImaginary ? imaginaryAt(n, order) : realAt(n, order), sign];
}
