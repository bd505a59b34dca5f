import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { withEditorsDrive } from '../../server/protocol/paths';
import { openRun } from '../../server/runs/folder/store';
import { root } from '../support/components';
import { newFolder } from '../support/netlists';

it('spells a drive as the editor does, and changes nothing else', () => {
  expect(['C:\\Chip\\A.cir', 'D:/Chip', '/C:/Chip', 'Chip'].map(withEditorsDrive)).toEqual([
    'c:\\Chip\\A.cir',
    'd:/Chip',
    '/C:/Chip',
    'Chip',
  ]);
});

it("opens the command line's run under the editor's name for its netlist", () => {
  const folder = newFolder();
  cpSync(join(root, 'test/fixtures/run-format-1'), folder, { recursive: true });
  const record = JSON.parse(readFileSync(join(folder, 'run.json'), 'utf8'));
  writeFileSync(
    join(folder, 'run.json'),
    JSON.stringify({ ...record, netlist: 'C:\\a.cir', files: { 'C:\\a.cir': 'hash' } }),
  );
  expect(openRun(folder).record).toMatchObject({ netlist: 'c:\\a.cir', files: { 'c:\\a.cir': 'hash' } });
});
