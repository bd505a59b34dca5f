import { statSync } from 'node:fs';
import { dirname } from 'node:path';
import { describeCheckup } from '../protocol/doctor';
import { InputError } from '../protocol/failure';
import { fullPath } from '../protocol/paths';
import type { RunOptions } from '../protocol/options';
import { examine } from '../runs/doctor';
import { EXIT } from './exit-status';
import { printJson, printLines } from './output';

export async function doctor(
  place: string | undefined,
  { json, ...options }: Partial<RunOptions> & { json?: boolean },
): Promise<number> {
  const path = fullPath(place ?? '.');
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats) throw new InputError(`There is no ${path}. Name a netlist or its folder, or nothing.`);
  const checkup = await examine(stats.isDirectory() ? path : dirname(path), options);
  if (json) printJson(checkup);
  else printLines(describeCheckup(checkup));
  return checkup.findings[0].works ? EXIT.done : EXIT.simulator;
}
