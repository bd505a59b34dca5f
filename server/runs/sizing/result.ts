import { errorAt } from '../../protocol/diagnostic';
import type { Warning } from '../../protocol/estimate';
import { InputError } from '../../protocol/failure';
import { formatProbability, formatSize } from '../../protocol/format';
import { isInDoubt } from '../../protocol/result';
import { missingFrom } from '../../protocol/row-warnings';
import { describeCell, type Sizing } from '../../protocol/sizing';
import { netlistWarnings, worstFirst } from '../estimate/result';
import type { Plan } from '../prepare';
import type { Variants } from './variants';

/** What a sizing knows so far. `from` and `to` are the objective's. */
export interface Findings
  extends
    Pick<Sizing, 'status' | 'rows' | 'conflict' | 'measurements' | 'steps'>,
    Pick<Sizing['objective'], 'from' | 'to'> {
  sizes?: number[];
  /** The places of the tuned values that changed no margin. */
  idle: number[];
  /** What the search's checks found, and the last estimates of cells that have no row. */
  warnings: Warning[];
}

export function refuseUnsizable({ study, specs }: Plan): void {
  const { file, tunes, objective } = study;
  if (tunes.length === 0) {
    const message = 'Nothing may be changed. Add a line such as "*@tune m1.w m2.w 1u 40u".';
    throw new InputError([errorAt({ file, line: 1 }, 'no-tune', message)]);
  }
  if (objective && specs.every(({ max }) => max === undefined)) {
    const message =
      'The objective is made least while every max= holds, and there is none. Add one, as in "max=1e-6".';
    throw new InputError([errorAt(specs[0].place, 'no-max', message)]);
  }
}

export function describeSizing(
  plan: Plan,
  variants: Variants,
  findings: Findings,
  simulations: number,
): Sizing {
  const { study, options } = plan;
  const { status, sizes, conflict, steps } = findings;
  const rows = findings.rows.toSorted(worstFirst);
  const changes = sizes ? variants.changesFor(sizes) : [];
  const finite = (value: number | null): number | null => (Number.isFinite(value) ? value : null);
  const parameters = study.tunes.map(({ name, low, high, targets, place }, i) => {
    const from = variants.start[i];
    return {
      name,
      from,
      to: sizes?.[i] ?? from,
      low,
      high,
      targets: targets.map((target) => target.name),
      place,
    };
  });
  const sizing: Omit<Sizing, 'summary'> = {
    format: 1,
    kind: 'sizing',
    netlist: study.file,
    status,
    seed: options.seed,
    parameters,
    objective: {
      expression: study.objective?.expression,
      from: finite(findings.from),
      to: study.objective ? finite(findings.to) : (rows[0]?.probability ?? null),
    },
    rows,
    conflict,
    measurements: findings.measurements.filter(({ from, to }) => from !== null || to !== null),
    steps,
    changes,
    filesAfter: variants.fingerprintAfter(changes),
    generator: variants.generatorOf(changes),
    simulations,
    warnings: [
      ...(sizes && status !== 'cancelled' && !rows.some(isInDoubt) ? adviceOn(parameters, findings) : []),
      ...withoutMax(plan),
      ...new Map(
        [...netlistWarnings(plan), ...missingFrom(rows, findings.warnings)].map((own) => [own.message, own]),
      ).values(),
    ],
  };
  return { ...sizing, summary: summaryOf(sizing, variants.corners.length > 1) };
}

function summaryOf({ status, rows, conflict }: Omit<Sizing, 'summary'>, hasCorners: boolean): string {
  if (status === 'cancelled')
    return 'The run was cancelled. These are the sizes so far, and they have no verdict.';
  if (status === 'met')
    return rows.some(({ requirement }) => requirement)
      ? `New estimates at these sizes meet every max=${hasCorners ? ' at every corner' : ''}.`
      : 'These sizes fail least of those that were found. No spec has a max= to judge them by.';
  const objecting = rows.filter(({ requirement }) => requirement && requirement.verdict !== 'pass');
  const withheld = rows.find(isInDoubt);
  if (withheld)
    return `The simulations of ${describeCell(withheld)} are in doubt, which no size can mend, so the verdict is withheld. See its warnings.`;
  const nearest = objecting.map(
    (row) =>
      `${describeCell(row)} fails at ${row.relativeError === null ? 'up to ' : ''}${formatProbability(row.probability)} against ${formatProbability(row.requirement!.max)}`,
  );
  const howNear = nearest.length > 0 ? ` At these sizes, ${nearest.join(', and ')}.` : '';
  if (status === 'budget')
    return `The simulations ran out before any sizes were proven.${howNear} Go on with --resume and a larger --max-sims.`;
  if (nearest.length === 0)
    return 'No sizes were proven: the estimates are below every max=, but warn of their own reliability. See their warnings.';
  const names = conflict.map(describeCell);
  const obstacle = names.length > 1 ? `${names.join(' and ')} together` : names[0];
  return `No sizes were found within the ranges that meet ${obstacle}.${howNear}`;
}

function adviceOn(parameters: Sizing['parameters'], { idle, status }: Findings): Warning[] {
  return parameters.flatMap(({ name, to, low, high, place }, i) => {
    if (idle.includes(i))
      return [
        { code: 'idle-tune', message: `Near these sizes, ${name} changes no spec's measurement.`, place },
      ];
    if (to !== low && to !== high) return [];
    const message = `${name} is at the ${to === low ? 'low' : 'high'} end of its range, ${formatSize(to)}. A wider range may ${status === 'met' ? 'give a better design' : 'meet the specs'}.`;
    return [{ code: 'end-of-range', message, place }];
  });
}

function withoutMax({ study, specs }: Plan): Warning[] {
  return specs
    .filter(({ max }) => study.objective && max === undefined)
    .map(({ name, place }) => ({
      code: 'no-max',
      message: `Spec "${name}" has no max=, so it is only kept from failing at nominal, and may fail in half of all circuits. Give it one.`,
      place,
    }));
}
