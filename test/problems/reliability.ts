// The public reliability benchmark of RPRepo, as collected by OpenTURNS' otbenchmark. The probabilities
// are closed forms or quadratures where those exist, else that project's large Monte Carlo runs.
import { normalTail } from '../../server/stats/normal';
import { sum } from '../../server/stats/summary';
import type { ClosedForm } from '../support/trials';

const { abs, exp, log, max, min, sin, sqrt, PI, SQRT2 } = Math;

// Each input is a function of a standard normal. Means and deviations are the variable's own.
const normal = (mean, deviation) => (z) => mean + deviation * z;
const uniform = (low, high) => (z) => high - (high - low) * normalTail(z);
const exponential = (z) => -log(normalTail(z));
const standard = (count) => Array(count).fill(normal(0, 1));
const lognormal = (mean, deviation) => {
  const spread = log(1 + (deviation / mean) ** 2);
  return (z) => mean * exp(sqrt(spread) * z - spread / 2);
};
const gumbel = (mean, deviation) => (z) =>
  mean - ((deviation * sqrt(6)) / PI) * (0.5772156649 + log(-Math.log1p(-normalTail(z))));

function problem(probability: number, inputs, margin: (...x: number[]) => number): ClosedForm {
  return {
    dimension: inputs.length,
    probability,
    margins: (z) => margin(...inputs.map((input, i) => input(z[i]))),
  };
}

export const RELIABILITY: Record<string, ClosedForm> = {
  RP8: problem(
    7.908e-4,
    [...Array(4).fill(lognormal(120, 12)), lognormal(50, 10), lognormal(40, 8)],
    (a, b, c, d, e, f) => a + 2 * b + 2 * c + d - 5 * e - 5 * f,
  ),
  RP14: problem(
    7.709e-4,
    [uniform(70, 80), normal(39, 0.1), gumbel(1500, 350), normal(400, 0.1), normal(250000, 35000)],
    (a, b, c, d, e) => a - (32 / (PI * b ** 3)) * sqrt((c * d) ** 2 / 16 + e * e),
  ),
  RP22: problem(4.20731e-3, standard(2), (a, b) => 2.5 - (a + b) / SQRT2 + 0.1 * (a - b) ** 2),
  RP24: problem(
    2.85995e-3,
    [normal(10, 3), normal(10, 3)],
    (a, b) => 2.5 - 0.2357 * (a - b) + 0.00463 * (a + b - 20) ** 4,
  ),
  RP25: problem(4.1486e-5, standard(2), (a, b) => max(a * a - 8 * b + 16, -16 * a + b + 32)),
  RP28: problem(1.4533e-7, [normal(78064, 11710), normal(0.0104, 0.00156)], (a, b) => a * b - 146.14),
  RP31: problem(3.22668e-3, standard(2), (a, b) => 2 - b + 256 * a ** 4),
  RP33: problem(2.5756e-3, standard(3), (a, b, c) => min(3 * sqrt(3) - a - b - c, 3 - c)),
  RP35: problem(3.47895e-3, standard(2), (a, b) =>
    min(2 - b + exp(-0.1 * a * a) + (0.2 * a) ** 4, 4.5 - a * b),
  ),
  RP38: problem(
    8.059e-3,
    [350, 50.8, 3.81, 173, 9.38, 33.1, 0.036].map((mean) => normal(mean, mean / 10)),
    (a, b, c, d, e, f, g) =>
      15.59e4 -
      (((a * b ** 3) / (2 * c ** 3)) * (d * d - 4 * e * f * g * g + d * (f + 4 * e + 2 * f * g))) /
        (d * e * (d + f + 2 * f * g)),
  ),
  RP53: problem(
    3.13205e-2,
    [normal(1.5, 1), normal(2.5, 1)],
    (a, b) => sin(2.5 * a) + 2 - ((a * a + 4) * (b - 1)) / 20,
  ),
  RP54: problem(9.90603e-4, Array(20).fill(exponential), (...x) => sum(x) - 8.951),
  RP55: problem(0.560014428, [uniform(-1, 1), uniform(-1, 1)], (a, b) =>
    min(0.2 + 0.6 * (a - b) ** 4 - abs(a - b) / SQRT2, 5 / SQRT2 - 2.2 - abs(a - b)),
  ),
  RP57: problem(2.8238e-2, standard(2), (a, b) =>
    min(max(3 - a * a + b ** 3, 2 - a - 8 * b), (a + 3) ** 2 + (b + 3) ** 2 - 4),
  ),
  RP60: problem(
    4.4836e-2,
    [
      lognormal(2200, 220),
      lognormal(2100, 210),
      lognormal(2300, 230),
      lognormal(2000, 200),
      lognormal(1200, 480),
    ],
    (a, b, c, d, e) => min(a - e, max(min(b, c, d) - e / 2, d - e, min(b, c) - e)),
  ),
  RP63: problem(3.76944e-4, standard(100), (a, ...rest) => 0.1 * sum(rest.map((x) => x * x)) - 4.5 - a),
  RP75: problem(9.8193e-3, standard(2), (a, b) => 3 - a * b),
  RP77: problem(2.6908e-7, [normal(10, 0.5), normal(0, 1), normal(4, 1)], (a, b, c) =>
    c <= 5 ? a - b - c : c - b,
  ),
  RP89: problem(5.47128e-3, standard(2), (a, b) => min(8 - a * a - b, 6 - a / 5 - b)),
  RP91: problem(
    6.998e-4,
    [normal(0.07433, 0.005), normal(0.1, 0.01), normal(13, 60), normal(4751, 48), normal(-684, 11)],
    (a, b, c, d, e) =>
      min(
        0.847 +
          0.96 * b +
          0.986 * c -
          0.216 * d +
          0.077 * b * b +
          0.11 * c * c +
          (7 / 378) * d * d -
          c * b -
          0.106 * b * d -
          0.11 * c * d,
        (84000 * a) / sqrt(c * c + d * d - c * d + 3 * e * e) - 1,
        (84000 * a) / abs(d) - 1,
      ),
  ),
  RP107: problem(normalTail(5), standard(10), (...x) => 5 * sqrt(10) - sum(x)),
  RP110: problem(3.19579e-5, standard(2), (a, b) =>
    min(a <= 3.5 ? 0.85 - 0.1 * a : 4 - a, b <= 2 ? 2.3 - b : 0.5 - 0.1 * b),
  ),
  RP111: problem(8.03509e-7, standard(2), (a, b) => 12.5 - abs(a * b)),
  'Four-branch': problem(2.2228e-3, standard(2), (a, b) =>
    min(3 + 0.1 * (a - b) ** 2 - abs(a + b) / SQRT2, 7 / SQRT2 - abs(a - b)),
  ),
  'R-S': problem(7.86496e-2, [normal(4, 1), normal(2, 1)], (r, s) => r - s),
  'Axial beam': problem(2.91982e-2, [lognormal(300, 30), normal(75000, 5000)], (r, f) => r - f / (100 * PI)),
};
