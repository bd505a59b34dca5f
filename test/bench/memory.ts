// Memory must not grow with the length of a run.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { formatCount } from '../../server/protocol/format';
import { scratch, wholeRun } from './processes';
import { Table } from './table';

const file = join(scratch, 'source.cir');
writeFileSync(file, 'Source\nv1 a 0 {agauss(0,1,1)}\n.op\n*@fail v(a) > 3\n');
const table = new Table('memory', ['Samples', 'Peak memory, MB']);
for (const samples of [200_000, 1_000_000])
  table.row(formatCount(samples), Math.round(wholeRun(file, samples, 2).megabytes));
table.finish();
