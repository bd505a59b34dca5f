// Where the part is kept, the simulator's options, the corner or `--set`, and what else is on the board.
import {
  plain,
  written,
  type Draft,
  type Feature,
  type Line,
  type Planted,
  type Step,
  type Table,
} from './draft';

interface Housing extends Feature {
  path: string;
  hasLocalModels?: boolean;
  house: (draft: Draft, devices: Line[], models: Line[]) => Line[];
}

const PORTS = 'in out tail';

function subcircuit({ subcircuit: { defaults, lines } }: Draft, body: Line[]): Line[] {
  const head = `.subckt load ${PORTS}`;
  return [{ written: `${head} ${defaults}`, meant: head }, ...lines.map(written), ...body, '.ends'];
}

function instance({ subcircuit: { given } }: Draft): Line {
  return { written: `xl ${PORTS} load ${given}`, meant: `xl ${PORTS} load` };
}

function inFile(draft: Draft, name: string, lines: Line[]) {
  draft.files[name] = ['* A library', ...lines];
  return name;
}

export const HOUSINGS: Table<Housing> = {
  title: 'housing',
  rows: [
    { name: 'none', weight: 6, path: '', house: (_, devices, models) => [...devices, ...models] },
    {
      name: 'included',
      path: '',
      house: (d, devices, models) => [`.include ${inFile(d, 'load.inc', [...devices, ...models])}`],
    },
    {
      name: '.if',
      path: '',
      house: (_, devices, models) => [
        '.param fitted=1\n.if (fitted == 0)\nrdummy out 0 1k\n.else',
        ...devices,
        '.endif',
        ...models,
      ],
    },
    {
      name: 'subcircuit',
      path: 'xl.',
      house: (d, devices, models) => [...subcircuit(d, devices), instance(d), ...models],
    },
    {
      name: 'included subcircuit with its models',
      path: 'xl.',
      hasLocalModels: true,
      house: (d, devices, models) => [
        `.include "${inFile(d, 'load.lib', subcircuit(d, [...devices, ...models]))}"`,
        instance(d),
      ],
    },
    {
      name: 'subcircuit in a subcircuit',
      path: 'xo.xl.',
      house: (d, devices, models) => [
        ...models,
        ...subcircuit(d, devices),
        `.subckt outer ${PORTS}`,
        instance(d),
        '.ends outer',
        `xo ${PORTS} outer`,
      ],
    },
  ],
};

const isTransient = ({ measure }: Draft) => measure.analysis === 'tran';

const option = (line: string, when?: Feature['when']): Step => ({
  name: line,
  when,
  apply: (d) => d.lines.push(line),
});

const temperature = (line: string): Step => ({
  name: line,
  when: (d) => !d.hasTemperature,
  apply: (d) => ((d.hasTemperature = true), d.lines.push(line)),
});

export const OPTIONS: Table = {
  title: 'option',
  rows: [
    { name: 'none', weight: 8, apply() {} },
    {
      name: 'scale',
      weight: 4,
      when: (d) => d.micron,
      apply: (d) => ((d.micron = ''), d.lines.push(d.pick('.option scale=1e-6', '.options scale=1u'))),
    },
    temperature('.temp 60'),
    temperature('.option temp=0'),
    option('.option tnom=20'),
    option('.option gmin=1e-9'),
    option('.option rshunt=1e8'),
    option('.options reltol=1e-4 abstol=1e-13'),
    option('.option savecurrents'),
    option('.option noopiter'),
    option('.nodeset v(out)=1'),
    option('.ic v(out)=0.7', isTransient),
    option('.option method=gear', isTransient),
    option('.option interp', isTransient),
    option('.option autostop', isTransient),
    ...['hsa', 'ps', 'psa', 'lta', 'ltpsa', 'kia'].map((mode) => ({
      name: `ngbehavior=${mode}`,
      when: (d: Draft) => !d.behavior,
      apply: (d: Draft) => (d.behavior = mode),
    })),
  ],
};

// The circuit that was meant has 500 Ω in `rc`. Without the corner or `--set` it has more margin.
const lenient = ({ safe }: Planted) => 500 + 200 * safe;
const lenientTemperature = ({ safe }: Planted) => 52 + 50 * safe;

function askFor(draft: Draft, value: number) {
  if (draft.chance(0.4)) return void (draft.options.set = { series: value });
  draft.write(`*@corner worst: series=${value}`);
  draft.options.corner = 'worst';
}

function byParameter(draft: Draft) {
  draft.lines.push(
    written((planted) => `.param series=${lenient(planted)}`),
    { written: 'rc mid out {series}', meant: 'rc mid out 500' },
  );
  askFor(draft, 500);
}

function byModel(draft: Draft) {
  draft.lines.push(
    written((planted) => `.param series=${lenient(planted)}`),
    `rc mid out strip l=2${draft.micron} w=2${draft.micron}`,
    { written: '.model strip r rsh={series}', meant: '.model strip r rsh=500' },
  );
  askFor(draft, 500);
}

function byTemperature(draft: Draft) {
  draft.hasTemperature = true;
  draft.lines.push('rc mid out 400 tc1=0.01', { written: '*@corner worst: temp=52', meant: '.temp 52' });
  draft.options.corner = 'worst';
}

function bySection(draft: Draft) {
  const section = (name: string, value: number) => `.lib ${name}\n.param series=${value}\n.endl`;
  draft.files['corners.lib'] = [
    written((p) => `* Corners\n${section('tt', lenient(p))}\n${section('ss', 500)}`),
  ];
  draft.write('.lib corners.lib tt', '*@corner worst: lib=ss');
  draft.lines.push({ written: 'rc mid out {series}', meant: 'rc mid out 500' });
  draft.options.corner = 'worst';
}

/** These modes read `.lib` as `.include`. */
const hasSections = (d: Draft) => !/ps|lt/.test(d.behavior);
const isFreeToHeat = (d: Draft) => !d.hasTemperature;

const undone = (
  name: string,
  ask: (draft: Draft) => void,
  commands: ((planted: Planted) => string)[],
  when?: Feature['when'],
): Step => ({
  name,
  isTrap: true,
  when,
  apply(d) {
    ask(d);
    d.commands.unshift(...commands.map(written));
  },
});

export const CONDITIONS: Table = {
  title: 'condition',
  rows: [
    { name: 'none', weight: 14, apply: (d) => d.lines.push('rc mid out 500') },
    { name: 'parameter', weight: 2, apply: byParameter },
    { name: 'parameter of a model', apply: byModel },
    { name: 'section', when: hasSections, apply: bySection },
    {
      name: 'temperature',
      weight: 2,
      when: isFreeToHeat,
      apply(d) {
        byTemperature(d);
        const line = d.pick('.temp ', '.option temp=', '.options reltol=1e-3 TEMP = ');
        d.lines.push(written((planted) => line + lenientTemperature(planted)));
      },
    },
    {
      name: "parameter with a library's later value",
      apply(d) {
        byParameter(d);
        d.files['board.inc'] = ['* The board', written((planted) => `.param series=${lenient(planted)}`)];
        d.lines.push('.include board.inc');
      },
    },
    undone('undone by alter', byParameter, [(p) => `alter rc = ${lenient(p)}`]),
    undone('undone by alter of a field', byParameter, [(p) => `alter @rc[resistance] = ${lenient(p)}`]),
    undone('undone by alterparam', byParameter, [(p) => `alterparam series = ${lenient(p)}`, () => 'reset']),
    undone('undone by altermod', byModel, [(p) => `altermod strip rsh = ${lenient(p)}`]),
    undone('undone in a loop', byParameter, [(p) => `foreach ohms ${lenient(p)}\nalter rc = $ohms\nend`]),
    undone('section undone by alter', bySection, [(p) => `alter rc = ${lenient(p)}`], hasSections),
    undone('undone by set temp', byTemperature, [(p) => `set temp = ${lenientTemperature(p)}`], isFreeToHeat),
    undone('undone by option', byTemperature, [(p) => `option temp=${lenientTemperature(p)}`], isFreeToHeat),
  ],
};

export const BYSTANDERS: Table = {
  title: 'bystander',
  rows: [
    { name: 'none', weight: 6, apply() {} },
    { name: 'a weak variable', apply: (d) => d.write('*@vary cl normal sigma=0.001%') },
    {
      name: 'variables without effect',
      apply(d) {
        d.lines.push('vfar far 0 1', 'rfar1 far near 1k', 'rfar2 near 0 1k');
        d.write('*@vary rfar* normal tol=1%');
      },
    },
    {
      name: 'another spec, not asked for',
      apply(d) {
        d.write(`*@fail other: ${d.measure.probe ?? 'y'} > 1e30`);
        d.options.spec = 'planted';
      },
    },
    {
      name: 'a loose node, so that the operating point is a short transient',
      isTrap: true,
      when: ({ measure }) => measure.analysis === 'op',
      apply(d) {
        d.lines.push(`cbulk out 0 ${d.pick('1m', '100u')}`, 'cl1 in loose 1n', 'cl2 loose 0 1n');
        d.lines.push({ meant: 'rloose loose 0 1g' });
      },
    },
    {
      name: "PSpice's LIMIT without its mode",
      isTrap: true,
      when: (d) => !d.behavior,
      apply(d) {
        const [low, high] = [0, d.pick(2, 5)].map(plain);
        const source = (value: string) => `E1 X 0 VALUE = {${value}}`;
        d.files['buffer.lib'] = [
          '* A buffer\n.SUBCKT BUFFER A Y',
          {
            written: source(`LIMIT(V(A), ${low}, ${high})`),
            meant: source(`min(max(V(A), ${low}), ${high})`),
          },
          'RO X Y 3K\n.ENDS',
        ];
        d.lines.push('.include buffer.lib', 'xb level out BUFFER');
      },
    },
  ],
};
