// Extracted capacitances in a run: added before it samples, and checked where it fails.
import { capacitanceAt, extract } from '../extraction/extract';
import { touchingOnTheWay } from '../geometry/displace';
import type { Device } from '../netlist/circuit';
import { evaluate, operate, type Value } from '../netlist/values/value';
import type { Warning } from '../protocol/estimate';
import type { Extraction } from '../protocol/extraction';
import { formatPercent } from '../protocol/format';
import { deviationsOfNormals } from '../study/sample';
import { capacitorsOf, type Wires } from '../study/variation/wires';
import type { Plan } from './prepare';

export interface ExtractionHooks {
  signal?: AbortSignal;
  onProgress?: (phase: string) => void;
}

/** The check objects if the expansion's error could change the rate by about this much. */
const TOLERATED_RATE_ERROR = 0.2;
const added = new WeakMap<Wires, { capacitors: Device[]; warnings: Warning[] }>();

/** Adds each geometry's capacitors to the circuit, as polynomials of its variables. Gives the extraction's warnings. */
export async function addWireCapacitors(
  { study, design: { circuit }, options }: Plan,
  hooks: ExtractionHooks,
): Promise<Warning[]> {
  for (const [index, wires] of study.wires.entries()) {
    if (added.has(wires)) continue;
    const extraction = await extract(wires.geometry, { order: 2, jobs: options.jobs, ...hooks });
    const capacitors = polynomialsOf(wires, extraction).map(({ from, to, value }, i): Device => {
      const name = `cextract${index + 1}_${i + 1}`;
      return {
        name,
        path: name,
        nodes: [from, to],
        fields: [{ text: from }, { text: to }, { value }],
        scope: circuit.top,
        place: wires.place,
        isExtracted: true,
      };
    });
    circuit.devices.push(...capacitors);
    added.set(wires, { capacitors, warnings: extraction.warnings });
  }
  return study.wires.flatMap((wires) => added.get(wires)!.warnings);
}

function polynomialsOf(
  { nodes, declared }: Wires,
  { capacitance, expansion }: Extraction,
): { from: string; to: string; value: Value }[] {
  const draws = declared.map(({ draw }) => draw);
  const terms: [factor: Value, matrix: number[][]][] = expansion
    ? [
        ...expansion.linear.map((matrix, k): [Value, number[][]] => [draws[k], matrix]),
        ...expansion.quadratic.map((matrix, k): [Value, number[][]] => [
          operate('*', draws[k], draws[k]),
          matrix,
        ]),
        ...expansion.cross.map(({ a, b, matrix }): [Value, number[][]] => [
          operate('*', draws[a], draws[b]),
          matrix,
        ]),
      ]
    : [];
  const coefficients = terms.map(([, matrix]) => capacitorsOf(nodes, matrix));
  return capacitorsOf(nodes, expansion?.constant ?? capacitance).map(({ from, to, farads }, c) => {
    const polynomial = terms.reduce<Value>(
      (total, [factor], t) => operate('+', total, operate('*', coefficients[t][c].farads, factor)),
      farads,
    );
    // A negative capacitor would make the circuit unstable.
    return { from, to, value: operate('max', 0, polynomial) };
  });
}

/** At five sigma the expansion is an extrapolation. It is compared with a direct extraction at each likeliest failing point. */
export async function checkWireCapacitors(
  { study, options }: Plan,
  points: Float64Array[],
  hooks: ExtractionHooks,
): Promise<Warning[]> {
  const warnings: Warning[] = [];
  for (const wires of study.wires) {
    for (const point of points) {
      const problem = await problemAt(wires, point, study, options.jobs, hooks);
      if (!problem) continue;
      warnings.push({
        code: 'extrapolated-capacitance',
        message: `Where the circuit comes nearest to failing, ${problem}, so the rate may be far off.`,
        place: wires.place,
        withholdsVerdict: true,
      });
      break;
    }
  }
  return warnings;
}

async function problemAt(
  wires: Wires,
  normals: Float64Array,
  study: Plan['study'],
  jobs: number,
  hooks: ExtractionHooks,
): Promise<string | undefined> {
  const { geometry, nodes, declared } = wires;
  const deviationOf = deviationsOfNormals(study.variables)(normals);
  const deviations = declared.map(({ draw }) => deviationOf(draw));
  const squaredSigmas = study.variables.reduce(
    (total, { draw }, i) => (declared.some((own) => own.draw === draw) ? total + normals[i] ** 2 : total),
    0,
  );
  if (squaredSigmas < 0.25) return undefined;
  const pair = touchingOnTheWay(geometry, deviations);
  if (pair)
    return `conductors ${pair.map((index) => `"${geometry.conductors[index]}"`).join(' and ')} touch, which capacitors cannot describe`;

  const direct = capacitorsOf(nodes, await capacitanceAt(geometry, deviations, { jobs, ...hooks })).map(
    ({ farads }) => farads,
  );
  const values = added.get(wires)!.capacitors.map(({ fields }) => fields[2].value!);
  const errors = values.map((value, c) => evaluate(value, deviationOf) - direct[c]);
  const changes = values.map((value, c) => direct[c] - evaluate(value));
  // An error of a part of the change moves the failure by that part of the geometry's sigmas, and the rate by their square.
  if ((squaredSigmas * Math.hypot(...errors)) / Math.hypot(...changes) <= TOLERATED_RATE_ERROR)
    return undefined;
  const worst = errors.reduce((best, error, c) => (Math.abs(error) > Math.abs(errors[best]) ? c : best), 0);
  const [from, to] = added.get(wires)!.capacitors[worst].nodes;
  return `the capacitance between ${from} and ${to} is ${formatPercent(Math.abs(errors[worst] / direct[worst]))} ${errors[worst] < 0 ? 'lower' : 'higher'} by the expansion than by a direct extraction`;
}
