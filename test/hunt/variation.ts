// The ways to write the culprit's value and its variation, and to take that variation back by mistake.
import { normalTail } from '../../server/stats/normal';
import {
  plain,
  rounded,
  suffixed,
  written,
  type Draft,
  type Feature,
  type Spread,
  type Table,
} from './draft';

const normal = (sigma: number): Spread => ({ at: (z) => sigma * z });
const uniform = (low: number, high: number): Spread => ({
  at: (z) => high - (high - low) * normalTail(z),
  isBounded: true,
});

const letterOf = ({ culprit }: Draft) => (culprit.site === 'main' ? culprit.device[0] : '-');
const unitOf = (draft: Draft) => ({ r: 'ohm', c: 'F', l: 'H', v: 'V', i: 'A' })[letterOf(draft)];
const isNonzero = ({ culprit }: Draft) => culprit.nominal !== 0;
const isNamed = ({ culprit }: Draft) => culprit.site !== 'expression';
const isOnDevice = ({ culprit }: Draft) => culprit.site === 'main' || culprit.site === 'instance';
const isOnGlobalModel = (draft: Draft) => draft.culprit.site === 'model' && !draft.hasLocalModels;
const isInSubcircuit = (draft: Draft) => draft.path !== '' && !isOnGlobalModel(draft);
/** `alter` takes a size in metres or not, as the version has it. */
const isAlterable = (draft: Draft) =>
  (isOnDevice(draft) || isOnGlobalModel(draft)) && (draft.micron || !/^[wl]$/.test(draft.culprit.key));

interface Law extends Feature {
  /** What follows the targets, and what it means. */
  make: (draft: Draft) => [string, Spread];
}

/** A law in per cent. `size` is about a sigma, and `of` turns per cent into a deviation. */
const relative = (
  name: string,
  make: (size: number, of: (percent: number) => number) => [string, Spread],
  more: Partial<Law> = {},
): Law => ({
  name,
  when: isNonzero,
  make({ sigma, culprit }) {
    const magnitude = Math.abs(culprit.nominal);
    return make(rounded((100 * sigma) / magnitude), (percent) => (percent * magnitude) / 100);
  },
  ...more,
});

export const LAWS: Table<Law> = {
  title: 'law',
  rows: [
    { name: 'sigma', make: ({ sigma }) => [`normal sigma=${sigma}`, normal(sigma)] },
    { name: 'suffix', make: ({ sigma }) => [`NORMAL SIGMA=${suffixed(sigma).toUpperCase()}`, normal(sigma)] },
    {
      name: 'unit',
      when: unitOf,
      make: (d) => [`normal sigma=${suffixed(d.sigma)}${unitOf(d)}`, normal(d.sigma)],
    },
    {
      name: 'expression',
      make(d) {
        d.write(`.param spread=${plain(4 * d.sigma)}`);
        return ['normal sigma={spread/sqrt(16)}', normal(d.sigma)];
      },
    },
    { name: 'uniform', make: ({ sigma: s }) => [`uniform tol=${suffixed(3 * s)}`, uniform(-3 * s, 3 * s)] },
    relative('%', (s, of) => [`normal sigma=${s}%`, normal(of(s))], { weight: 4 }),
    relative('tol', (s, of) => [`normal tol=${plain(3 * s)}%`, normal(of(s))]),
    relative('clip', (s, of) => [`normal sigma=${s}% clip=8sigma`, normal(of(s))]),
    relative('shared', (s, of) => [`normal sigma=${s}% shared`, normal(of(s))]),
    relative('uniform %', (s, of) => [`uniform tol=${plain(3 * s)}%`, uniform(of(-3 * s), of(3 * s))]),
    relative(
      'lognormal',
      (s, of) => [`lognormal sigma=${s}%`, { at: (z) => of(100 * Math.expm1((s * z) / 100)) }],
      {
        when: ({ culprit }) => culprit.nominal > 0,
      },
    ),
    ...[
      relative('ppm', (s, of) => [`normal sigma=${plain(1e4 * s)}ppm`, normal(of(s))]),
      relative('±', (s, of) => [`normal tol=±${plain(3 * s)}%`, normal(of(s))]),
      relative('+-', (s, of) => [`uniform tol=+-${plain(3 * s)}%`, uniform(of(-3 * s), of(3 * s))]),
      relative('+/-', (s, of) => [`normal tol=+/-${plain(3 * s)}%`, normal(of(s))]),
      relative('% apart', (s, of) => [`normal sigma=${s} %`, normal(of(s))]),
      relative('pct', (s, of) => [`normal sigma=${s}pct`, normal(of(s))]),
      relative('sum of %', (s, of) => [`normal tol=${plain(2 * s)}%+${s}%`, normal(of(s))]),
      relative('lopsided', (s, of) => [
        `uniform tol=+${plain(5 * s)}%-${plain(2 * s)}%`,
        uniform(of(-2 * s), of(5 * s)),
      ]),
      {
        name: 'ppm of nothing',
        when: ({ culprit }) => culprit.key === 'tc1',
        weight: 8,
        make: ({ sigma }) => [`normal tol=${plain(3e6 * sigma)}ppm`, normal(sigma)],
      } satisfies Law,
    ].map((law) => ({ ...law, isTrap: true })),
  ],
};

interface Spelling extends Feature {
  spell: (draft: Draft, value: number) => string;
}

const rkm = (value: number) => suffixed(value).replace(/\.(\d+)([a-z])$/, '$2$1');
const hasRkm = (d: Draft) => /[rc]/.test(letterOf(d)) && /\d[a-z]\d/.test(rkm(d.culprit.nominal));
const defined = (draft: Draft, line: string, use: string) => (draft.write(line), use);

/** For a value that `*@vary` names by its device. */
export const SPELLINGS: Table<Spelling> = {
  title: 'spelling',
  rows: [
    { name: 'suffix', weight: 2, spell: (_, value) => suffixed(value) },
    { name: 'exponent', spell: (_, value) => value.toExponential().toUpperCase() },
    { name: 'unit', when: unitOf, spell: (d, value) => suffixed(value) + unitOf(d) },
    { name: 'braces', spell: (_, value) => `{${suffixed(value / 2)} * 2}` },
    { name: 'quotes', when: (d) => !/ps/.test(d.behavior), spell: (_, value) => `'${suffixed(value)}'` },
    { name: '.param', spell: (d, value) => defined(d, `.param base=${suffixed(value)}`, '{base}') },
    { name: '.func', spell: (d, value) => defined(d, '.func half(x) {x/2}', `{half(${plain(2 * value)})}`) },
    { name: 'r=', when: (d) => letterOf(d) === 'r', spell: (_, value) => `r=${suffixed(value)}` },
    { name: 'dc', when: (d) => /[vi]/.test(letterOf(d)), spell: (d, value) => d.pick('dc ', 'DC=') + value },
    { name: 'next line', spell: (_, value) => `\n+ ${suffixed(value)}`, when: (d) => letterOf(d) !== '-' },
    {
      name: '4k7',
      weight: 4,
      when: (d) => hasRkm(d) && /^lt.*a$/.test(d.behavior ?? 'lta'),
      spell: (d, value) => ((d.behavior ??= d.pick('lta', 'ltpsa')), rkm(value)),
    },
    {
      name: 'by size',
      weight: 2,
      when: (d) => letterOf(d) === 'r',
      spell: (d, value) =>
        defined(d, `.model sheet r(rsh=${value / 10})`, `sheet l=20${d.micron} w=2${d.micron}`),
    },
    {
      name: 'by model',
      weight: 2,
      when: (d) => letterOf(d) === 'c',
      spell: (d, value) => defined(d, `.model chip c cap=${value}`, 'chip'),
    },
    {
      name: '4k7 misread',
      isTrap: true,
      when: (d) => hasRkm(d) && !d.behavior,
      spell: (_, value) => rkm(value),
    },
    {
      name: 'behavioural',
      isTrap: true,
      when: (d) => letterOf(d) === 'r',
      spell: (_, value) => `r={${value} + 1u*v(in)}`,
    },
    {
      name: 'a waveform alone',
      isTrap: true,
      when: (d) => /[vi]/.test(letterOf(d)),
      spell: (_, value) => `pwl(0 ${value} 1 ${value})`,
    },
    {
      name: 'level beside a waveform',
      isTrap: true,
      when: (d) => /[vi]/.test(letterOf(d)) && d.measure.analysis === 'tran',
      spell: (d, v) => `dc ${v} ${d.pick(`pwl(0 ${v} 1 ${v})`, `sin(${v} 0 1meg)`, `pulse(${v} 0 1)`)}`,
    },
  ],
};

function vary(draft: Draft, target: string) {
  const [law, spread] = draft.choose(LAWS).make(draft);
  draft.spread = spread;
  draft.write(`*@vary ${target} ${law}`);
}

function varyByName(draft: Draft, name = draft.path + draft.culprit.device) {
  const { key, nominal } = draft.culprit;
  draft.value = draft.choose(SPELLINGS).spell(draft, nominal);
  vary(draft, key ? `${name}.${key}` : name);
}

function varyParameter(draft: Draft) {
  draft.write(`.param knob=${suffixed(draft.culprit.nominal)}`);
  draft.value = '{knob}';
  vary(draft, 'param:knob');
}

/** A call of one of ngspice's random functions. */
function call(draft: Draft) {
  const { sigma, culprit } = draft;
  const [nominal, reach] = [culprit.nominal, plain(3 * sigma)];
  const calls: [string, Spread][] = [
    [`agauss(${nominal},${reach},3)`, normal(sigma)],
    [`${nominal}+${sigma}*AGAUSS(0, 1, 1)`, normal(sigma)],
    [`aunif(${nominal},${reach})`, uniform(-3 * sigma, 3 * sigma)],
  ];
  if (nominal > 0)
    calls.push(
      [`gauss(${nominal},${plain(sigma / nominal)},1)`, normal(sigma)],
      [`unif(${nominal},${plain((3 * sigma) / nominal)})`, uniform(-3 * sigma, 3 * sigma)],
    );
  const [text, spread] = draft.pick(...calls);
  draft.spread = spread;
  return text;
}

/** The command that gives the culprit a value. */
function alter(draft: Draft, value: string | number) {
  const { site, device, model, key } = draft.culprit;
  if (site === 'model') return `altermod ${draft.pick(`@${model}[${key}]`, `${model} ${key}`)} = ${value}`;
  const name = draft.path ? `${device[0]}.${draft.path}${device}` : device;
  const main = { r: 'resistance', c: 'capacitance', l: 'inductance', v: 'dc', i: 'dc' }[device[0]] ?? 'gain';
  const forms = [`@${name}[${key ?? main}]`, `${name} ${key ?? main}`];
  return `alter ${draft.pick(...forms, ...(!key && /^[rcl]/.test(device) ? [name] : []))} = ${value}`;
}

function drawAmongCommands(draft: Draft) {
  const { sigma, culprit } = draft;
  draft.value = suffixed(culprit.nominal);
  draft.spread = normal(sigma);
  return alter(draft, `${culprit.nominal} + ${sigma} * sgauss(0)`);
}

function command(draft: Draft, ...lines: string[]) {
  draft.commands.push(...lines.map(written));
}

function loopOfPasses(draft: Draft) {
  draft.loop = [
    ['let pass = 0', 'dowhile pass < 3', '*@begin'].map(written),
    ['*@end', 'let pass = pass + 1', 'end'].map(written),
  ];
}

function later(draft: Draft, line: string) {
  draft.files['process.inc'] = ['* The process', written(line)];
  draft.lines.push('.include process.inc');
}

const way = (name: string, apply: (draft: Draft) => unknown, when?: Feature['when'], weight = 1) => ({
  name,
  apply,
  when,
  weight,
});

const UNDONE = [
  way(
    'undone by alter',
    (d) => (varyByName(d), command(d, alter(d, d.culprit.nominal))),
    (d) => isAlterable(d) && isOnDevice(d),
  ),
  way(
    'parameter undone by alter or altermod',
    (d) => (varyParameter(d), command(d, alter(d, d.culprit.nominal))),
    isAlterable,
  ),
  way(
    'model undone by altermod',
    (d) => (varyByName(d, `model:${d.culprit.model}`), command(d, alter(d, d.culprit.nominal))),
    isOnGlobalModel,
    2,
  ),
  way(
    'call undone by alter or altermod',
    (d) => ((d.value = `{${call(d)}}`), command(d, alter(d, d.culprit.nominal))),
    isAlterable,
  ),
  way(
    'undone in a loop',
    (d) => (
      varyParameter(d),
      command(d, `foreach setting ${d.culprit.nominal}`, alter(d, '$setting'), 'end')
    ),
    isAlterable,
  ),
  way(
    'undone under a condition',
    (d) => (varyParameter(d), command(d, 'let trim = 1', 'if trim > 0', alter(d, d.culprit.nominal), 'end')),
    isAlterable,
  ),
  way('undone by alterparam', (d) => {
    varyParameter(d);
    d.commands.push(written(`alterparam knob = ${d.culprit.nominal}`), 'reset');
  }),
  way("undone by a library's later draw", (d) => {
    varyParameter(d);
    later(d, `.param knob={${d.culprit.nominal}+agauss(0,${plain(d.sigma / 100)},1)}`);
  }),
  way("undone by a library's earlier draw", (d) => {
    later(d, `.param knob={${d.culprit.nominal}+agauss(0,${plain(d.sigma / 100)},1)}`);
    varyParameter(d);
  }),
  way(
    "hidden by the subcircuit's own parameter",
    (d) => (varyParameter(d), d.subcircuit.lines.push(`.param knob=${d.culprit.nominal}`)),
    isInSubcircuit,
  ),
  way('draw undone by reset', (d) => d.commands.push(written(drawAmongCommands(d)), 'reset'), isAlterable),
  way(
    'draw from the second pass on',
    (d) => (loopOfPasses(d), command(d, 'if pass > 0', drawAmongCommands(d), 'end')),
    isAlterable,
  ),
  way('alterparam without reset', (d) => {
    d.write(`.param knob=${d.culprit.nominal}`);
    d.value = '{knob}';
    d.spread = normal(d.sigma);
    command(d, `let drawn = ${d.culprit.nominal} + ${d.sigma} * sgauss(0)`, 'alterparam knob = $&drawn');
  }),
];

export const WAYS: Table = {
  title: 'variation',
  rows: [
    way('by name', varyByName, isNamed, 4),
    way(
      'by a wildcard',
      (d) => {
        const { device } = d.culprit;
        // The pattern matches something even if it passes over the culprit.
        const sibling = { r: 'in 0 1meg', c: 'in 0 1f', v: 'spare 0 1', i: 'in 0 1n' }[letterOf(d)];
        if (sibling) d.part.push(`${device}2 ${sibling}`);
        const isWide = d.path && d.chance(0.5);
        varyByName(d, `${isWide ? '**.' : d.path}${device}*`);
      },
      isNamed,
      4,
    ),
    way('model:', (d) => varyByName(d, `model:${d.culprit.model}`), isOnGlobalModel, 4),
    way('param:', varyParameter, undefined, 2),
    way('param: through another', (d) => {
      varyParameter(d);
      d.write('.param twice={2*knob}');
      d.value = '{twice/2}';
    }),
    way("param: with a library's later value", (d) => {
      varyParameter(d);
      later(d, `.param knob=${d.culprit.nominal}`);
    }),
    way(
      "a subcircuit's parameter",
      (d) => {
        const { nominal } = d.culprit;
        const isGiven = d.chance(0.5);
        d.subcircuit.defaults = `${d.pick('', 'params: ')}size=${isGiven ? 1 : nominal}`;
        d.subcircuit.given = isGiven ? `size=${suffixed(nominal)}` : '';
        d.value = '{size}';
        vary(d, `${d.path}size`);
      },
      isInSubcircuit,
      3,
    ),
    way(
      'a call on an X line',
      (d) => {
        Object.assign(d.subcircuit, { defaults: 'size=1', given: `size={${call(d)}}` });
        d.value = '{size}';
      },
      isInSubcircuit,
    ),
    // In a B source, ngspice draws on its own terms.
    way('a call', (d) => (d.value = `{${call(d)}}`), isNamed, 2),
    way('a call in a .param', (d) => (d.value = defined(d, `.param drawn={${call(d)}}`, '{drawn}')), isNamed),
    way('an alias of a call', (d) => {
      d.write(`.param drawn={${call(d)}}`, '.param held={drawn}');
      d.value = '{held}';
    }),
    way('a draw among the commands', (d) => command(d, drawAmongCommands(d)), isAlterable),
    way(
      'a draw in a loop of passes',
      (d) => (loopOfPasses(d), command(d, drawAmongCommands(d))),
      isAlterable,
    ),
    ...UNDONE.map((row) => ({ ...row, isTrap: true })),
  ],
};
