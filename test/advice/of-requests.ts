// Advice about numbers, patterns and settings that do not reach the circuit as they were meant.
import { add, LOAD, SPEC, VARY, write, type Advice, type Remedy } from './advice';

const VARYING = 'r1 a 0 {gauss(1k,0.01,1)}';
const TOLERANCE = '*@vary r1 normal sigma=1%';
const LOADED = '.param r=1k\nr1 a 0 {r}\n*@corner c: r=2k';
const HOT = '.param t=27\n.temp {t}\nr1 a 0 1k tc1=0.01\n*@corner c: t=127';
const WAVEFORM = 'i2 0 a pwl(0 0 1 0)';

/** Only a run shows these: at the corner, the load is to be 2k. */
const undone = (lines: string, commands: string, remedy: Remedy, more: Partial<Advice> = {}): Advice => ({
  code: 'not-simulated',
  lines: `${lines}\n.control\n${commands}\n.endc`,
  remedy,
  meant: 'r1 a 0 2k',
  bench: `${VARY}\n${SPEC}`,
  options: { corner: 'c' },
  drawnBy: 'nominal',
  ...more,
});

export const OF_REQUESTS: Advice[] = [
  {
    code: 'ambiguous-suffix',
    lines: 'r1 a 0 100meg\n*@vary r1 normal sigma=1Mohm',
    remedy: write(/Write (\S+) for mega/, '1Mohm', '$1'),
    meant: 'r1 a 0 {agauss(100meg,1meg,1)}',
    withholds: true,
  },
  {
    code: 'not-varied',
    lines: `${LOAD}\n${WAVEFORM}\n*@vary i* normal sigma=1%`,
    remedy: add(/write "(\*@hold .*?)"/, '$1'),
    meant: VARYING,
    withholds: true,
  },
  {
    code: 'not-varied',
    lines: `${LOAD}\n${WAVEFORM}\n*@vary i* normal sigma=1%`,
    remedy: write(/narrow the pattern/, 'i* normal', 'i1 normal'),
    meant: VARYING,
    withholds: true,
  },
  {
    code: 'passed-over',
    lines: 'r1 a 0 1k tc1=0.01\n.temp 127\n*@vary *.tc1 normal sigma=2%',
    remedy: write(/narrow the pattern/, '*.tc1', 'r*.tc1'),
    meant: 'r1 a 0 {gauss(2k,0.01,1)}',
  },
  undone(LOADED, 'alter r1=1k\nop', write(/Remove it/, 'alter r1=1k\n', '')),
  undone(LOADED, 'alter r1=4k\nop', write(/as in "(.*?)"/, 'alter r1=4k', '$1'), { meant: 'r1 a 0 4k' }),
  undone(LOADED, 'alterparam r=1k\nreset\nop', write(/Remove it/, 'alterparam r=1k\nreset\n', '')),
  undone(HOT, 'set temp=50\nop', write(/Remove it/, 'set temp=50\n', '')),
  undone(
    '.param r=1k\n.subckt part a r=1k\nr1 a 0 {r}\n.ends\nx1 a part\n*@corner c: r=2k',
    'op',
    write(/hand the value down on the X line/, 'x1 a part', 'x1 a part r={r}'),
  ),
  undone(`.param r=1k\n${LOAD}\n*@corner c: r=2k`, 'op', write(/as in "(.*?)"/, 'a 0 1k', 'a 0 $1')),
  undone(`${LOAD}\n${TOLERANCE}`, 'alter r1=2k\nop', write(/as in "(.*?)"/, 'alter r1=2k', '$1'), {
    meant: 'r1 a 0 {gauss(2k,0.01,1)}',
    bench: '*@fail v(a) > 2.04',
    options: {},
    drawnBy: 'estimate',
  }),
];
