/**
 * A reference failure rate for a netlist, made without the estimators that it is to judge:
 * a gradient search (FORM) for the likeliest point of each failure region, then plain importance
 * sampling from unit normals centred on those points.
 *
 *   npm run bench -- reference FILE [--samples 2500] [--starts 0] [--seed 1]
 *
 * Each limit of each spec is searched from nominal. A limit that hides several regions, behind
 * `min` or `max`, needs `--starts`: that many pairs of opposite random points to search from instead.
 */
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { prepare } from '../../server/runs/prepare';
import { addWireCapacitors } from '../../server/runs/wire-capacitors';
import { openSimulator } from '../../server/simulator/simulator';
import { normalTail } from '../../server/stats/normal';
import { Random } from '../../server/stats/random';
import { mean, sum, variance } from '../../server/stats/summary';
import { deviationsFor, marginsOf } from '../../server/study/sample';

type Point = Float64Array;

/** The finite-difference step, in sigmas: wide enough to rise above the simulator's noise. */
const STEP = 0.3;
const MAX_GRADIENTS = 6;
/** The search ends when its direction turns by less than this cosine. The sampling needs no more. */
const SETTLED = 0.97;
const SAME_REGION = 0.95;
const FARTHEST = 8;

const dot = (a: Point, b: Point) => a.reduce((total, value, i) => total + value * b[i], 0);
const norm = (a: Point) => Math.sqrt(dot(a, a));
const cosine = (a: Point, b: Point) => dot(a, b) / (norm(a) * norm(b));
const scaled = (a: Point, factor: number) => a.map((value) => value * factor);

const { positionals, values: flags } = parseArgs({
  allowPositionals: true,
  options: {
    samples: { type: 'string', default: '2500' },
    starts: { type: 'string', default: '0' },
    seed: { type: 'string', default: '1' },
  },
});

async function openCircuit(file: string) {
  const plan = prepare({ file: resolve(file), options: { jobs: 1 } });
  const { study, design, specs, options } = plan;
  await addWireCapacitors(plan, {});
  const simulator = await openSimulator(design, specs, options, { notify() {} });
  const deviationsAt = deviationsFor(study);
  return {
    dimension: study.variables.length,
    limits: specs.flatMap(({ name, limits }) => limits.map(({ side }) => `${name} ${side}`)),
    close: () => simulator.close(),
    async marginsAt(points: Point[]) {
      const samples = points.map(deviationsAt);
      const margins: Float64Array[] = [];
      await simulator.simulate(samples, (finished) =>
        finished.forEach(([i, values]) => (margins[i] = marginsOf(specs, values, samples[i]))),
      );
      return margins;
    },
  };
}
type Circuit = Awaited<ReturnType<typeof openCircuit>>;

/** The unit vector along which a limit's margin falls fastest. */
async function descentAt(circuit: Circuit, limit: number, point: Point) {
  const neighbours = Array.from(point, (_, i) => point.map((value, j) => (i === j ? value + STEP : value)));
  const [centre, ...others] = await circuit.marginsAt([point, ...neighbours]);
  const falls = Float64Array.from(others, (margins) => centre[limit] - margins[limit]);
  if (!falls.every(Number.isFinite) || norm(falls) === 0)
    throw new Error(`${circuit.limits[limit]} has no usable slope at ${norm(point).toFixed(1)} sigma.`);
  return scaled(falls, 1 / norm(falls));
}

/** Where a ray from nominal crosses a limit, by bisection; its far end if it never does. */
async function crossingAlong(circuit: Circuit, limit: number, direction: Point) {
  let [passes, fails] = [0, FARTHEST];
  while (fails - passes > 0.01) {
    const middle = (passes + fails) / 2;
    const [margins] = await circuit.marginsAt([scaled(direction, middle)]);
    if (margins[limit] < 0) fails = middle;
    else passes = middle;
  }
  return scaled(direction, passes);
}

async function designPoint(circuit: Circuit, limit: number, start: Point) {
  let point = start;
  for (let gradients = 0; gradients < MAX_GRADIENTS; gradients++) {
    const previous = point;
    point = await crossingAlong(circuit, limit, await descentAt(circuit, limit, previous));
    if (gradients > 0 && cosine(point, previous) > SETTLED) return point;
  }
  throw new Error(`The search for ${circuit.limits[limit]} did not settle.`);
}

async function findRegions(circuit: Circuit, starts: Point[]) {
  const centres: Point[] = [];
  for (const [limit, name] of circuit.limits.entries()) {
    for (const start of starts) {
      const point = await designPoint(circuit, limit, start);
      if (centres.some((centre) => cosine(centre, point) > SAME_REGION)) continue;
      centres.push(point);
      console.error(`${name}: a region at ${norm(point).toFixed(2)} sigma`);
    }
  }
  return centres;
}

/** Each region gets samples in proportion to its first-order rate, and is a stratum of the error. */
async function sampleAround(circuit: Circuit, centres: Point[], samples: number, random: Random) {
  const rates = centres.map((centre) => normalTail(norm(centre)));
  const counts = rates.map((rate) => Math.max(50, Math.round((samples * rate) / sum(rates))));
  const total = sum(counts);
  const weightOf = (point: Point) =>
    1 / sum(centres.map((centre, k) => counts[k] * Math.exp(dot(point, centre) - dot(centre, centre) / 2)));
  const parts: number[] = [];
  let spread = 0;
  let unmeasured = 0;
  for (const [k, centre] of centres.entries()) {
    const points = random.points(counts[k], centre.length).map((z) => z.map((value, i) => value + centre[i]));
    const margins = await circuit.marginsAt(points);
    const terms = points.map((point, i) => (Math.min(...margins[i]) < 0 ? weightOf(point) : 0));
    parts.push(counts[k] * mean(terms));
    spread += counts[k] * variance(terms);
    unmeasured += margins.filter((margin) => margin.includes(-Infinity)).length;
  }
  const probability = sum(parts);
  return { probability, error: Math.sqrt(spread) / probability, parts, samples: total, unmeasured };
}

async function main(file: string) {
  const circuit = await openCircuit(file);
  try {
    const random = new Random(Number(flags.seed));
    const pairs = random.points(Number(flags.starts), circuit.dimension);
    const starts = pairs.flatMap((point) => [point, scaled(point, -1)]);
    const centres = await findRegions(
      circuit,
      starts.length ? starts : [new Float64Array(circuit.dimension)],
    );
    const result = await sampleAround(circuit, centres, Number(flags.samples), random);
    console.log(JSON.stringify({ file, variables: circuit.dimension, ...result }));
  } finally {
    await circuit.close();
  }
}

if (positionals.length !== 1) throw new Error('Give one netlist.');
void main(positionals[0]);
