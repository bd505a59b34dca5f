import { basename } from 'node:path';
import { HOOKS } from '../../netlist/screening/reach';
import { NOMINAL } from '../../netlist/values/value';
import { InputError } from '../../protocol/failure';
import { formatQuantity, formatSigma } from '../../protocol/format';
import type { SampleChoice } from '../../protocol/result';
import { INCLUDED, render, withCommands } from '../../simulator/decks/lines';
import { marginsOf } from '../../study/sample';
import { physicalValue } from '../../study/variation/variables';
import type { Snapshot } from '../folder/snapshot';
import { openSamples, type StoredSample } from '../folder/stored-samples';

export interface Replay {
  sample: number;
  /** It needs no other file. */
  netlist: string;
  /** What the run measured, by spec; null where it measured nothing. */
  values: Record<string, number | null>;
  fails: boolean;
}

const VARIABLES_LISTED = 8;

/** One of a run's samples as a netlist that plain ngspice runs to the same measurement. */
export function replaySample(folder: string, choice: SampleChoice): Replay {
  const { record, result, snapshot, samples } = openSamples(folder);
  const named =
    choice === 'likeliest' && result?.kind === 'estimate'
      ? (result.waveforms?.sample ?? result.guidance.regions.at(0)?.sample)
      : null;
  const chosen = choose(samples, named ?? choice, snapshot);
  const { sample, normals, fails } = chosen;
  const values = snapshot.subjects.map((_, i) => (Number.isNaN(chosen.values[i]) ? null : chosen.values[i]));
  const furthest = [...normals.keys()]
    .sort((a, b) => Math.abs(normals[b]) - Math.abs(normals[a]))
    .slice(0, VARIABLES_LISTED);
  const remarks = [
    ...snapshot.subjects.map(
      ({ name, expression }, i) =>
        `${name}: ${expression} ${values[i] === null ? 'was not measured' : `= ${values[i]}`}`,
    ),
    'Furthest from nominal:',
    ...furthest.map(
      (i) =>
        `  ${snapshot.variables[i].name} = ${formatQuantity(physicalValue(snapshot.variables[i], normals[i]), 4)} (${formatSigma(normals[i]).replace('σ', ' sigma')})`,
    ),
    ...(snapshot.settings.length > 0 ? [`The run's .spiceinit had: ${snapshot.settings.join('; ')}`] : []),
    ...(snapshot.lines.some(({ parts }) => parts[0] === INCLUDED.end)
      ? ['Its included files stand in it, so add the letter a to ngbehavior, as in "set ngbehavior=psa".']
      : []),
  ];
  const title = `Sample ${sample} of ${[basename(record.netlist), record.options.corner ?? []]
    .flat()
    .map((name) => name.replace(/[^\w.-]/g, '_'))
    .join(' at ')}${fails ? ', which fails' : ''}`;
  const circuit = [
    title,
    ...remarks.map((remark) => `* ${remark}`),
    ...snapshot.settings
      .filter((line) => /^options? /i.test(line) && isHarmless(line))
      .map((line) => `.${line}`),
    render(snapshot.lines.slice(1), chosen.deviations),
  ].join('\n');
  const commands = [...snapshot.commands, 'if $?batchmode', 'quit', 'end', ...(snapshot.plots ?? [])];
  return {
    sample,
    fails,
    netlist: withCommands(circuit, commands),
    values: Object.fromEntries(snapshot.subjects.map(({ name }, i) => [name, values[i]])),
  };
}

function isHarmless(option: string): boolean {
  return /^[\w\s=.+-]+$/.test(option) && !HOOKS.some((hook) => option.toLowerCase().includes(hook));
}

function choose(samples: Iterable<StoredSample>, choice: SampleChoice, { subjects }: Snapshot): StoredSample {
  const scales = marginsOf(
    subjects,
    subjects.map(({ nominal }) => nominal ?? NaN),
    NOMINAL,
  ).map((margin) => (Number.isFinite(margin) && Math.abs(margin)) || 1);
  const rankOf = (sample: StoredSample): number => {
    if (choice === 'likeliest')
      return sample.fails ? sample.normals.reduce((squares, z) => squares + z * z, 0) : Infinity;
    if (choice !== 'worst') return sample.sample === choice ? 0 : Infinity;
    // A failure with a measurement shows more than one without.
    return Math.min(
      ...sample.margins.map((margin, i) => (margin === -Infinity ? -Number.MIN_VALUE : margin / scales[i])),
    );
  };
  let best: { rank: number; sample?: StoredSample } = { rank: Infinity };
  let count = 0;
  for (const sample of samples) {
    const rank = rankOf(sample);
    count++;
    // The journal's order depends on the workers, so ties go by number.
    if (rank < best.rank || (rank === best.rank && sample.sample < (best.sample?.sample ?? -1)))
      best = { rank, sample };
  }
  if (best.sample) return best.sample;
  if (typeof choice === 'number' || count === 0)
    throw new InputError(`This run has no sample ${choice}. It has ${count}, numbered from 0.`);
  throw new InputError(
    `No sample of this run fails. Choose one by its number${scales.length > 0 ? ', or the nearest to failing with --sample worst' : ''}.`,
  );
}
