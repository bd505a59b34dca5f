// What other simulators accept and ngspice does not, or reads as something else.
import { NetlistProblem } from '../problems';
import { placeOf, type Statement } from '../text/statements';

interface Foreign {
  /** The statements to look in, by keyword. */
  on: RegExp;
  /** The offending text, or its group `found`; without it, the keyword. */
  text?: RegExp;
  dialect: string;
  /** What is wrong with it, where a slip of the hand is as likely as the dialect. */
  fault?: string;
  instead: string;
  /** ngspice does read it under this `ngbehavior`. */
  unless?: RegExp;
  /** It does so by translating, which reaches the netlist's own lines only if `ngbehavior` has an `a`. */
  isTranslated?: true;
  /** ngspice runs the netlist all the same: it passes the line over, or takes it for something else. */
  runs?: 'ignoring' | 'misreading';
}

const [LTSPICE, HSPICE, PSPICE] = ['LTspice', 'HSPICE', 'PSpice'];
/** As in 4k7. In 4k0 nothing is lost. */
const LETTER_FOR_POINT = String.raw`(?<found>\d+(meg|[rkmunpgva])0*[1-9]\d*(ohms?|[fh])?)(?= |$)`;
const ANY_VALUES = /^([a-z]|\.(param|func|model|subckt))/;

export const FOREIGN: Foreign[] = [
  {
    on: /^\.step$/,
    dialect: LTSPICE,
    instead: 'Remove it. For fixed cases write *@corner lines, and for Monte Carlo *@vary.',
  },
  {
    on: /^\.(wave|ferret|savebias|loadbias|net|machine)$/,
    dialect: LTSPICE,
    instead: 'Remove it; to set a starting point, use .ic or .nodeset.',
  },
  {
    on: /^\.tran$/,
    text: /^\.tran +(\S+( +(uic|startup))?$|0 )/,
    dialect: LTSPICE,
    instead: 'Give a step above 0 and then the stop time, as in ".tran 1u 1m".',
  },
  {
    on: /^\.tran$/,
    text: /\b(startup|steady|nodiscard)\b/,
    dialect: LTSPICE,
    instead: 'Remove the word; "uic" starts from the .ic values.',
  },
  {
    on: /^[vcl]/,
    text: /\b(rser|lser|rpar|cpar) *=/,
    dialect: LTSPICE,
    instead: 'Add the parasitic as a part of its own.',
  },
  {
    on: /^[rcl]/,
    text: /\btol *=/,
    dialect: LTSPICE,
    instead: 'Give the tolerance in a line such as "*@vary r1 normal tol=1%".',
  },
  { on: ANY_VALUES, text: /\bmc *\(/, dialect: LTSPICE, instead: 'Write unif(nominal, tolerance).' },
  { on: ANY_VALUES, text: /\bflat *\(/, dialect: LTSPICE, instead: 'Write aunif(0, x).' },
  { on: ANY_VALUES, text: /\bgauss *\([^(),]*\)/, dialect: LTSPICE, instead: 'Write agauss(0, sigma, 1).' },
  {
    on: ANY_VALUES,
    text: /[{'=(*+/-] *if *\(/,
    dialect: LTSPICE,
    instead: 'Write (condition ? a : b), or put "set ngbehavior=ltpsa" in .spiceinit.',
    unless: /ps/,
    isTranslated: true,
  },
  {
    on: /^[rcl]/,
    text: new RegExp(String.raw`^\S+ +\S+ +\S+ +([a-z]\w* +)?${LETTER_FOR_POINT}`),
    dialect: LTSPICE,
    instead: 'ngspice drops the digits after the letter. Write 4.7k for 4k7, or set ngbehavior=lta.',
    unless: /lt/,
    runs: 'misreading',
  },
  {
    on: /^[rclvi]/,
    text: new RegExp(String.raw`^([rcl].* [rcl] *= *|[vi]\S* +\S+ +\S+ +(dc[ =]+)?-?)${LETTER_FOR_POINT}`),
    dialect: LTSPICE,
    fault: 'has a letter for its point, and here ngspice drops the digits after it in every mode',
    instead: 'Write 4.7k for 4k7, and 3.3 for 3V3.',
    runs: 'misreading',
  },
  {
    on: /^[rcl]/,
    text: /^\S+ +\S+ +\S+ +[\d.][\w.-]* +(?<found>[\d.]+(%|ppm|[mk]?[vwa]))(?= |$)/,
    dialect: 'a parts list',
    fault: "is a rating or a tolerance, but ngspice takes it for the part's value",
    instead: 'Remove the word, and give a tolerance in a *@vary line.',
    runs: 'misreading',
  },
  {
    on: /^\.model$/,
    text: /^\S+ +\S+ +d\b.*?\b(?<found>ron|roff|vfwd) *=/,
    dialect: LTSPICE,
    fault: `belongs to ${LTSPICE}'s ideal diode. ngspice passes it over, and simulates a junction`,
    instead: 'Put "set ngbehavior=ltpsa" in .spiceinit.',
    unless: /lt/,
    isTranslated: true,
    runs: 'misreading',
  },
  {
    on: /^\.model$/,
    text: /^\S+ +\S+ +sw\b.*?\b(?<found>von|voff) *=/,
    dialect: PSPICE,
    fault: `belongs to ${PSPICE}'s switch. ngspice passes it over`,
    instead: 'Give the threshold as vt=, and half of any hysteresis as vh=.',
    runs: 'misreading',
  },
  {
    on: /^\.meas/,
    text: /^\.meas\w* +(?!(tran|ac|dc|sp) )\S+/,
    dialect: LTSPICE,
    fault: `names no analysis. ${LTSPICE} allows that, but ngspice passes the line over`,
    instead:
      'Name the analysis (tran, ac or dc) first, as in ".meas tran NAME ...". For an operating point, use v(node) in *@fail.',
    runs: 'ignoring',
  },
  {
    on: ANY_VALUES,
    text: /\blimit *\((([^(),]|\([^()]*\))*,){2}/,
    dialect: `${LTSPICE} and ${PSPICE}`,
    instead: 'Write min(max(x, low), high), or put "set ngbehavior=ltpsa" in .spiceinit.',
    unless: /ps/,
    isTranslated: true,
    runs: 'misreading',
  },
  {
    on: /^\.meas/,
    text: / param +(?![ =])/,
    dialect: LTSPICE,
    instead: "Write param='expression'.",
    runs: 'ignoring',
  },
  {
    on: /^\.(alter|data|enddata|del)$/,
    dialect: HSPICE,
    instead: 'Remove it, and write each case as a *@corner line.',
  },
  {
    on: /^\.(variation|end_variation|(end_)?(global|local|element)_variation)$/,
    dialect: HSPICE,
    instead: 'Write the variation as *@vary lines.',
  },
  {
    on: /^\.hdl$/,
    dialect: HSPICE,
    instead: 'Compile the Verilog-A with OpenVAF, and load it with "osdi" in .spiceinit.',
    runs: 'ignoring',
  },
  {
    on: /^\.(malias|vec|connect|lstb|biaschk|mosra)$/,
    dialect: HSPICE,
    instead: 'Remove it; to join two nodes, use a 0 V source.',
  },
  {
    on: /^\.(tran|ac|dc|op)$/,
    text: /\b(sweep|monte)\b/,
    dialect: HSPICE,
    instead: 'Remove the sweep: SigmaLens draws the samples.',
  },
  {
    on: ANY_VALUES,
    text: /\ba?gauss *\(([^(),]*,){3}[^(),]*\)/,
    dialect: HSPICE,
    instead: 'ngspice has no multiplier argument. Write agauss(nominal, variation, sigmas).',
  },
  { on: /^simulator$/, dialect: 'Spectre', instead: "Use the PDK's ngspice models." },
];

const verdicts = new WeakMap<Statement, Foreign[]>();

/** `isDefined` tells the netlist's own functions, which may have any name. */
export function findForeign(
  statement: Statement,
  behavior: string,
  isDefined: (name: string) => boolean,
  isOwnLine = false,
): { problem: NetlistProblem; runs: Foreign['runs'] } | undefined {
  if (!verdicts.has(statement)) {
    verdicts.set(
      statement,
      FOREIGN.filter(({ on, text }) => on.test(statement.keyword) && (text?.test(statement.text) ?? true)),
    );
  }
  for (const { text, dialect, fault, instead, unless, isTranslated, runs } of verdicts.get(statement)!) {
    const match = text?.exec(statement.text);
    const found = (match?.groups?.found ?? match?.[0] ?? statement.keyword)
      .replace(/^[{'=(*+/ -]+/, '')
      .trim();
    const isRead = unless?.test(behavior) && !(isTranslated && isOwnLine && !behavior.includes('a'));
    if (isRead || isDefined(/^(\w+) *\(/.exec(found)?.[1] ?? '')) continue;
    const start = statement.text.lastIndexOf(found, match ? match.index + match[0].length - found.length : 0);
    const message = `"${found}" ${fault ?? `is ${dialect} syntax, which ngspice does not read`}. ${instead}`;
    const place = placeOf(statement, { start, end: start + found.length });
    return { problem: new NetlistProblem(place, 'foreign-dialect', message), runs };
  }
  return undefined;
}
