import type { SampleChoice } from '../protocol/result';
import { replaySample } from '../runs/replay';
import { wholeNumber } from '../study/options';
import { EXIT } from './exit-status';
import { printJson } from './output';

export function replay(
  run: string,
  { sample = 'likeliest', raw, json }: { sample?: SampleChoice; raw?: string; json?: boolean },
): number {
  const replayed = replaySample(run, sample, raw);
  if (json) printJson(replayed);
  else process.stdout.write(replayed.netlist);
  return EXIT.done;
}

export function readSampleChoice(text: string): SampleChoice {
  if (text === 'worst' || text === 'likeliest') return text;
  if (/^\d+$/.test(text)) return wholeNumber(0, 1e10)(text);
  throw new RangeError(`must be worst, likeliest or a sample's number, got "${text}".`);
}
