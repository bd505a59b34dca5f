import { expect, it } from 'vitest';
import { namedCandidates, usualCandidates } from '../../server/simulator/engines/locate';

it('looks for the console build on Windows, on PATH first', () => {
  const candidates = usualCandidates('win32', { ProgramFiles: 'D:\\Programs' });
  expect(candidates[0]).toBe('ngspice_con');
  expect(candidates).toEqual(
    expect.arrayContaining([
      'C:\\Spice64\\bin\\ngspice_con.exe',
      'D:\\Programs\\Spice64\\bin\\ngspice_con.exe',
    ]),
  );
  expect(namedCandidates('C:\\x\\ngspice.exe', 'win32')[0]).toBe('C:\\x\\ngspice_con.exe');
});

it('looks in the package managers’ folders on macOS', () => {
  expect(usualCandidates('darwin', {})).toEqual(
    expect.arrayContaining(['/opt/homebrew/bin/ngspice', '/opt/local/bin/ngspice']),
  );
});
