// The commands around the analysis. They are the same in both texts, so plain ngspice says what they do.
import type { Draft, Feature, Line, Table } from './draft';

export interface Script extends Feature {
  /** What comes before any command of the variation or the corner. */
  first?: string[];
  /** Without it there are no commands, unless something else needs them. */
  body?: (analysis: string, measure: Line[]) => Line[];
}

const before = (name: string, first: string[], when?: Feature['when']): Script => ({
  name,
  first,
  when,
  body: (analysis, measure) => [analysis, ...measure],
});

/** A sample must not inherit these from the one before it. */
const after = (name: string, last: string[], when?: Feature['when']): Script => ({
  name,
  when,
  body: (analysis, measure) => [analysis, ...measure, ...last],
});

const around = (name: string, open: string[], close: string[]): Script => ({
  name,
  body: (analysis, measure) => [...open, analysis, ...measure, ...close],
  when: isNamed,
});

const isFreeToHeat = (d: Draft) => !d.hasTemperature;
/** A probe would be read from whichever operating point is meant, and several leave that open. */
const isNamed = ({ measure }: Draft) => !measure.probe;
const hasCommands = ({ measure }: Draft) => !measure.probe && measure.onlyAs !== 'directive';

export const SCRIPTS: Table<Script> = {
  title: 'script',
  rows: [
    { name: 'none', weight: 14 },
    { ...before('the analysis alone', []), weight: 4 },
    before('alter', ['alter rh = 12k']),
    before('alter by a factor', ['let ohms = @rh[resistance] * 0.8', 'alter rh = $&ohms']),
    before('alterparam and reset', ['alterparam leak = 12k', 'reset']),
    before('altermod', ['altermod @bleed[rsh] = 15k']),
    before('reset', ['reset']),
    before('set temp', ['set temp = 50'], isFreeToHeat),
    before('option temp', ['option temp=50'], isFreeToHeat),
    before('option', ['option reltol=5e-4 gmin=1e-11']),
    before('save', ['save out in mid tail level vin#branch'], isNamed),
    before('save all', ['save all']),
    before('destroy first', ['destroy all']),
    before('settings', ['set noaskquit', 'set numdgt=10', 'set filetype=ascii']),
    after('alter afterwards', ['alter rh = 2k'], isNamed),
    after('altermod afterwards', ['altermod bleed rsh = 2k'], isNamed),
    after('alterparam afterwards', ['alterparam leak = 2k', 'reset'], isNamed),
    after('set temp afterwards', ['set temp = 120'], (d) => isNamed(d) && isFreeToHeat(d)),
    after('destroy afterwards', ['destroy all']),
    after('quit', ['quit']),
    after('another analysis afterwards', ['tf v(out) vin'], isNamed),
    around('another analysis first', ['op', 'print v(out)'], []),
    around(
      'an analysis that sets a part',
      ['op', 'let ohms = 10k * (1 + v(level))', 'alter rh = $&ohms'],
      [],
    ),
    around('an analysis that decides', ['op', 'if v(level) > 1', 'alter rh = 9k', 'end'], []),
    around('foreach', ['foreach ohms 30k 10k', 'alter rh = $ohms'], ['end']),
    around('repeat', ['repeat 2'], ['end']),
    around('while', ['let n = 0', 'while n < 1'], ['let n = n + 1', 'end']),
    around('if', ['let mode = 2', 'if mode = 1', 'echo skipped', 'else'], ['end']),
    {
      name: 'the same analysis twice',
      when: hasCommands,
      body: (analysis, measure) => [analysis, 'alter rh = 8k', analysis, ...measure],
    },
    {
      name: 'linearize',
      weight: 2,
      when: (d) => hasCommands(d) && d.measure.analysis === 'tran',
      body: (analysis, measure) => [analysis, 'linearize', ...measure],
    },
  ],
};
