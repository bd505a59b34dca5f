import type { Deviations } from '../../netlist/values/value';
import { InputError } from '../../protocol/failure';
import type { RunRecord, RunResult } from '../../protocol/result';
import { deviationsOfNormals, marginsOf } from '../../study/sample';
import { readJournal, type Entry } from './journal';
import { readSnapshot, type Snapshot } from './snapshot';
import { openRun } from './store';

export interface StoredSample extends Entry {
  deviations: Deviations;
  margins: Float64Array;
  fails: boolean;
}

/** A run's circuit, and its samples one at a time. */
export function openSamples(path: string): {
  record: RunRecord;
  result?: RunResult;
  snapshot: Snapshot;
  samples: Iterable<StoredSample>;
} {
  const { folder, record, result } = openRun(path);
  if (record.kind === 'corners' || record.kind === 'sizing')
    throw new InputError(
      `${folder} holds ${record.kind === 'sizing' ? 'a sizing' : 'a table of corners'}. Name the folder of one of its rows, inside it.`,
    );
  const snapshot = readSnapshot(folder);
  const { variables, subjects, checked } = snapshot;
  const deviationsAt = deviationsOfNormals(variables);
  function* samples(): Generator<StoredSample> {
    const shape = {
      variables: variables.length,
      subjects: subjects.length,
      parts: checked.parts?.nominal.length ?? 0,
    };
    for (const entry of readJournal(folder, shape)) {
      const deviations = deviationsAt(entry.normals);
      const margins = marginsOf(subjects, entry.values, deviations);
      yield { ...entry, deviations, margins, fails: margins.some((margin) => margin < 0) };
    }
  }
  return { record, result, snapshot, samples: samples() };
}
