// A spec's expression over vectors is read while they exist.
import { expect, it } from 'vitest';
import { describeWith, ngspice } from '../support/components';
import { simulate, writeNetlist } from '../support/netlists';

const DIVIDER = 'v1 in 0 dc 2 ac 1 sin(2 1 1k)\nr1 in out 1k\nr2 out 0 1k\n*@vary r2 normal sigma=100';
const GAIN = 'ac lin 3 100 300; let gain = mag(v(out))';
const SWEEP = 'dc v1 0 4 1';

describeWith([ngspice], 'an expression over vectors', () => {
  // The last is the voltage that the divider is given.
  it.each([
    ['vecmax(gain)', `${GAIN}; destroy all; reset`, 1],
    ['gain[1]', `${GAIN}; unlet gain; remcirc`, 1],
    ['vecmax(gain)', `${GAIN}; setplot new`, 1],
    ['vecmax(gain)', `${GAIN}; ${SWEEP}`, 1],
    ['vecmax(gain)', `${GAIN}; destroy all; ${SWEEP}; destroy all`, 1],
    ['vecmax(gain)', `${GAIN}; let gain = 3 * gain; if 0; destroy all; end`, 3],
    ['vecmax(gain)', `foreach k 1 2; ${GAIN} * $k; destroy all; end`, 2],
    ['vecmax(gain)', `${GAIN}; ${GAIN} * 2; setplot ac1`, 1],
    ['vecmax(v(out))', `op; destroy all; ${SWEEP}; destroy dc1`, 4],
    ['vecmax(v(out))', `${SWEEP}; set curplot = new`, 4],
    ['vecmax(v(out))', `set curplot = new; set own = $curplot; ${SWEEP}; setplot $own`, 4],
    ['vecmax(v(out))', `${SWEEP}; op; setplot dc1; destroy all`, 4],
    ['vecmax(dc1.out)', `${SWEEP}; op; destroy all; op`, 4],
    ['mean(v(out) * @v1[dc])', 'op; remcirc', 4],
    ['fourier11[1][1]', 'tran 2u 2m; fourier 1k v(out); destroy all', 1],
  ])('%s is read in "%s"', async (expression, commands, volts) => {
    const file = writeNetlist(
      `${DIVIDER}\n.control\n${commands.replaceAll('; ', '\n')}\n.endc\n*@fail ${expression} > 9`,
    );
    const { nominal, values, notices } = await simulate(file, [[5], [-5]], { jobs: 1 });
    expect(notices.map(({ code }) => code)).not.toContain('as-written');
    expect([...nominal, ...values.flat()]).toEqual(
      [1 / 2, 3 / 5, 1 / 3].map((ratio) => expect.closeTo(volts * ratio, 3)),
    );
  });
});
