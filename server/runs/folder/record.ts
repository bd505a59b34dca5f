import { existsSync, mkdirSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { RunRecord } from '../../protocol/result';
import type { Plan } from '../prepare';
import { keepTexts } from './changed-lines';
import { FILES, SHARED_SAMPLE, writeJson } from './store';

/** Marks a folder as a run's that is under way. A run that was there moves to `previous/`, unless it is being resumed. */
export function beginRecord(
  folder: string,
  { study, design, options, files, resumed }: Plan,
  kind: RunRecord['kind'],
): RunRecord {
  if (!resumed) setAside(folder);
  const started = resumed?.record.started ?? new Date().toISOString();
  const stages = resumed?.record.stages ?? [
    { relError: options.relError, maxSims: options.maxSims, firstSample: 0 },
  ];
  const record: RunRecord = { format: 1, kind, netlist: study.file, started, options, stages, files };
  writeJson(folder, FILES.record, record);
  // A row's are its table's.
  if (!existsSync(join(dirname(folder), FILES.texts))) keepTexts(folder, design.netlist);
  return record;
}

function setAside(folder: string): void {
  const present = [
    FILES.record,
    FILES.result,
    FILES.circuit,
    FILES.journal,
    FILES.trials,
    FILES.texts,
    FILES.name,
  ].filter((name) => existsSync(join(folder, name)));
  // A table's shared samples would pass for those of the next.
  const shared = readdirSync(folder).filter((name) => SHARED_SAMPLE.test(name));
  if (present.length === 0) return;
  const previous = join(folder, 'previous');
  mkdirSync(previous, { recursive: true });
  rmSync(join(previous, FILES.result), { force: true });
  for (const name of [...present, ...shared]) renameSync(join(folder, name), join(previous, name));
}
