import type { RunOptions } from '../protocol/options';
import type { SampleChoice } from '../protocol/result';
import { writeRawfile } from '../runs/exports/rawfile';
import { replaySample } from '../runs/exports/replay';
import { wholeNumber } from '../study/options';
import { EXIT } from './exit-status';
import { printJson, printLines } from './output';

export async function replay(
  run: string,
  options: Pick<RunOptions, 'ngspice' | 'allowShell'> & {
    sample?: SampleChoice;
    raw?: string;
    json?: boolean;
  },
): Promise<number> {
  const { sample = 'likeliest', raw, json, ...how } = options;
  const replayed = replaySample(run, sample);
  if (raw !== undefined) await writeRawfile(run, replayed.netlist, raw, how);
  if (json) printJson(replayed);
  else if (raw === undefined) process.stdout.write(replayed.netlist);
  else printLines([`Wrote sample ${replayed.sample} to ${raw}`]);
  return EXIT.done;
}

export function readSampleChoice(text: string): SampleChoice {
  if (text === 'worst' || text === 'likeliest') return text;
  if (/^\d+$/.test(text)) return wholeNumber(0, 1e10)(text);
  throw new RangeError(`must be worst, likeliest or a sample's number, got "${text}".`);
}
