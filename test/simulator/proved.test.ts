// The proof behind server/simulator/proved/lists.ts. Each entry is simulated with the shortcuts that it is listed for,
// in a worker that has had many samples, and held to a new plain ngspice far from nominal.
import { expect, it } from 'vitest';
import { NOMINAL } from '../../server/netlist/values/value';
import { prepare } from '../../server/runs/prepare';
import { withBench } from '../../server/simulator/bench';
import { judge } from '../../server/simulator/checks/judge';
import { isProved } from '../../server/simulator/proved/coverage';
import {
  AFTER_TRANSIENT,
  COMMANDS,
  DEVICES,
  DIRECTIVES,
  REMEASURED,
  SETTINGS,
  SHORTCUTS,
  STOPPABLE,
  type DeviceKind,
  type Shortcut,
} from '../../server/simulator/proved/lists';
import { Sampler, type Manner } from '../../server/simulator/sampler';
import { planAlterations } from '../../server/simulator/workloads';
import { parseMeasure } from '../../server/study/measurements/measure-syntax';
import { deviationsFor } from '../../server/study/sample';
import { describeWith, ngspice } from '../support/components';
import { simulate, writeNetlist } from '../support/netlists';

const words = (list = '') => list.split(' ').filter(Boolean);
const varying = (nominal) => `{${nominal}*(1+agauss(0,0.05,1))}`;
const control = (commands: string[]) => ['.control', ...commands, '.endc'].join('\n');

/** What is under test hangs on node a. */
const DRIVER = `vs in 0 dc 1.2 ac 1 pulse(0.9 1.5 1n 1n 1n 5n 20n)\nrs in a ${varying('1k')}\ncl a 0 0.2p\nrl a 0 50k`;
const ANALYSES = ['op', 'ac lin 3 100meg 300meg', 'tran 0.2n 10n'];
const MEASURES = ['meas ac gain find vm(a) at=200meg', 'meas tran level find v(a) at=2.1n'];
const LINES = [...ANALYSES, ...MEASURES].map((line) => `.${line}`).join('\n');
/** No spec needs its first two analyses. */
const sweeping = (sweep = 'vs 0 1.5 0.5', at = 1.2) =>
  `.op\n.${ANALYSES[1]}\n.dc ${sweep}\n.meas dc swept find v(a) at=${at}\n*@fail swept > 9`;
/** Sweeps have tests of their own, with no transient. */
const isNoSweep = (name: string) => !/^\.?dc$/.test(name);
const SPECS = '*@fail v(a) > 9\n*@fail gain > 9\n*@fail level > 9';

async function expectProved(body: string, shortcuts: Shortcut[], mayIdle = false) {
  const { design, specs, options, study } = prepare({ file: writeNetlist(body), options: { jobs: 1 } });
  expect(shortcuts.filter((shortcut) => !isProved(shortcut, design))).toEqual([]);
  const has = (shortcut: Shortcut) => shortcuts.includes(shortcut);
  const pointOf = (z: (i: number) => number) =>
    deviationsFor(study)(Float64Array.from(study.variables, (_, i) => z(i)));
  const steps = study.variables.map((_, stepped) => pointOf((i) => (i === stepped ? 6 : 0)));
  const wandering = Array.from({ length: 8 }, (_, k) => pointOf((i) => 7 * Math.sin(k + 3 * i)));
  const far = [5, -4].map((z) => pointOf((i) => (i % 3 === 1 ? -z : z)));

  await withBench(design, specs, options, { notify() {} }, async (bench) => {
    const plain = (await judge(bench, far, { timeoutSeconds: 600 })).map(({ values }) => values);
    expect(plain.flat().filter(Number.isNaN)).toEqual([]);
    expect(plain[0]).not.toEqual(plain[1]);
    const expectPlain = (values: number[][], tolerance: number) =>
      values
        .slice(-far.length)
        .flat()
        .forEach((value, i) =>
          expect(Math.abs(value / plain.flat()[i] - 1), `${value} for ${plain.flat()[i]}`).toBeLessThan(
            tolerance,
          ),
        );

    const manner: Manner = {
      form: has('flat') ? 'flat' : 'lean',
      isFresh: false,
      alters: has('alter'),
      timeoutSeconds: 600,
      shortcuts: { omits: has('unneeded-analyses'), stopTime: has('early-stop') ? 4e-9 : undefined },
    };
    if (manner.alters)
      expect(planAlterations(design.circuit, bench.deck('flat'), bench.traits)).toBeDefined();
    const sampler = new Sampler(bench, manner);
    if (has('few-vectors') && design.testbench.commands.length === 0)
      expect(sampler.script.cards).toContain('.save');
    const [nominal, ...values] = await sampler.inTurn([NOMINAL, ...steps, ...wandering, ...far]);
    expectPlain(values, 2e-6);
    // A parameter that moved nothing would have been proved by nothing.
    const idle = study.variables.filter((_, i) => values[i].every((value, s) => value === nominal[s]));
    if (!mayIdle) expect(idle.map(({ name }) => name)).toEqual([]);

    // From another start, ngspice ends elsewhere within its own tolerance.
    const warm = { ...manner, shortcuts: { ...manner.shortcuts, start: { a: 0.8 } } };
    if (has('warm-start'))
      expectPlain(await new Sampler(bench, warm).inTurn([...wandering.slice(-2), ...far]), 1e-3);
    await bench.pool.close();
  });
}

interface Specimen {
  /** `%` stands for the keys of the line, and `#` for its main value. */
  lines: string;
  value?: string;
  /** Values for the keys of its line, and for those of its model. */
  keys?: string;
  card?: string;
}

const PASSIVE = 'm=2 tc1=0.01 tc2=1e-4 temp=50 dtemp=5 scale=1.5';
const WAVES = [
  'pulse(0 1 1n 1n 1n 2n 9n)',
  'sin(0 1 200meg)',
  'pwl(0 0 3n 1)',
  'exp(0 1 1n 1n 4n 1n)',
  'sffm(0 1 200meg 1 50meg)',
];
const sources = (letter: string, ohms: string) =>
  WAVES.map(
    (wave, i) =>
      `${letter}${i} w${i} 0 dc ${i ? 0.1 : '#'} ac 1 ${wave}\nrw${i} w${i} 0 1\nrc${i} w${i} a ${ohms}`,
  ).join('\n');
const MOS = 'm1 a g s 0 dut %\nrg in g 30k\nrb s 0 200';
const MOS_KEYS =
  'w=4u l=0.5u m=2 nf=2 ad=2p as=2p pd=5u ps=5u nrd=1 nrs=1 dtemp=20 sa=1u sb=1u sd=0.3u delvto=0.05 mulu0=0.9';
const EARLY_MOS = {
  lines: MOS,
  keys: MOS_KEYS,
  card: 'vto=0.4 kp=50u gamma=0.4 phi=0.7 lambda=0.05 tox=10n ld=0.05u cj=1m rsh=10',
};
const BSIM = {
  ...EARLY_MOS,
  card: 'vth0=0.4 u0=0.04 vsat=9e4 voff=-0.09 nfactor=1.2 k1=0.5 k2=0.01 lint=20n wint=20n rdsw=200 cgso=2e-10 cgdo=2e-10',
};
const BSIM3 = { ...BSIM, card: `${BSIM.card} tox=5n` };
const DIODE = {
  lines: 'd1 a 0 dut %\nd2 0 a dut %',
  keys: 'area=2 dtemp=20',
  card: 'is=1e-13 n=1.1 rs=20 cjo=1p vj=0.9 tt=0.1n bv=0.9',
};
const BIPOLAR = { lines: 'q1 a b e dut %\nrb in b 5k\nre e 0 100', keys: 'area=2 m=2 dtemp=20' };

const SPECIMENS: Record<string, Specimen> = {
  resistor: { lines: 'r1 a 0 r=# %', value: '2k', keys: `ac=3k noisy=0 ${PASSIVE}` },
  capacitor: { lines: 'c1 a 0 c=# %', value: '1p', keys: `ic=0.1 ${PASSIVE}` },
  inductor: { lines: 'l1 a b l=# %\nrb b 0 1k', value: '1u', keys: `ic=1m ${PASSIVE}` },
  'resistor with a model': {
    lines: 'r1 a 0 # dut %\nr2 a 0 dut r=9k\nr3 a 0 dut w=1u l=9u temp=70',
    value: '2k',
    keys: `w=1u l=5u ${PASSIVE}`,
    card: 'rsh=500 tc1=0.01 tc2=1e-4',
  },
  'capacitor with a model': {
    lines: 'c1 a 0 # dut %\nc2 a 0 dut c=1p\nc3 a 0 dut w=9u l=9u',
    value: '1p',
    keys: `w=1u l=5u ${PASSIVE}`,
    card: 'cj=1m',
  },
  coupling: { lines: 'l1 a b 1u\nrb b 0 1k\nl2 c 0 2u\nrc c 0 1k\nk1 l1 l2 0.7' },
  'voltage source': { lines: sources('v', '5k'), value: '0.5' },
  'current source': { lines: sources('i', '5k'), value: '0.5' },
  'linear E source': { lines: 'e1 b 0 a 0 #\nrb b a 2k', value: '0.5' },
  'linear F source': { lines: 'f1 0 a vs #\nrb a 0 2k', value: '0.3' },
  'linear G source': { lines: 'g1 a 0 a 0 #', value: '1m' },
  'linear H source': { lines: 'h1 b 0 vs #\nrb b a 2k', value: '500' },
  'B source': { lines: 'b1 b 0 v=v(a)*v(a)/4\nb2 a 0 i=v(b)/1k' },
  switch: { lines: 's1 a 0 in 0 dut', card: 'vt=1 vh=0.05 ron=2k roff=1meg' },
  diode: DIODE,
  'level 3 diode': { ...DIODE, lines: 'd1 a 0 dut area=1e12 m=2\n.option scale=1e-6' },
  bipolar: {
    ...BIPOLAR,
    card: 'is=1e-15 bf=80 br=2 nf=1 vaf=20 rb=100 rc=20 re=5 cje=0.2p cjc=0.2p tf=0.1n ise=1e-14 isc=1e-14',
  },
  VBIC: { ...BIPOLAR, card: 'is=1e-15 rcx=10 rci=10 rbx=10 rbi=10 re=2 rbp=10' },
  JFET: { lines: 'j1 a 0 0 dut %', keys: 'area=2 m=2 dtemp=20', card: 'vto=-1 beta=1e-4 lambda=0.05' },
  'MOS level 1 and 2': EARLY_MOS,
  'MOS level 3': { ...EARLY_MOS, card: EARLY_MOS.card.replace('lambda=0.05', '') },
  'MOS level 6 and 9': { ...EARLY_MOS, lines: 'm1 a in 0 0 dut w=4u l=1u', card: 'vto=0.4 tox=10n' },
  BSIM3,
  'BSIM3 before 3.3': { ...BSIM3, lines: 'm1 a in 0 0 dut w=4u l=1u ad=9p\n.temp 80' },
  BSIM4: { ...BSIM, card: `${BSIM.card} toxe=5n eta0=0.1 xl=10n xw=10n ndep=2e17` },
  VDMOS: { lines: 'm1 a in 0 dut', card: 'vto=0.5 kp=1m' },
};

/** Each type, level and version of a kind is in at least one. */
function circuitsOf(name: string, kind: DeviceKind): [title: string, lines: string][] {
  const { lines, value, keys, card } = SPECIMENS[name];
  const { types = [], levels = [1], versions = [''] } = kind.model ?? {};
  const assigned = (assignments: string | undefined, varied: string | undefined) =>
    words(assignments).map((own) =>
      own.replace(/^(\w+)=(.*)/, (whole, key, nominal) =>
        words(varied).includes(key) ? `${key}=${varying(nominal)}` : whole,
      ),
    );
  const onLine = assigned(keys, kind.alter).filter((own) =>
    words(kind.steadyWith).includes(own.split('=')[0]),
  );
  const devices = lines.replace('#', varying(value)).replaceAll('%', onLine.join(' '));
  return Array.from({ length: Math.max(types.length, levels.length, versions.length) }, (_, i) => {
    const [type, level, version] = [types, levels, versions].map((list) => list[i % list.length]);
    if (!type) return [name, devices];
    const model = `${type} ${level === 1 ? '' : `level=${level}`} ${version && `version=${version}`}`.trim();
    const parameters = assigned(card, kind.altermod).join(' ');
    // A p-type device sits upside down, with the supply for its ground.
    const circuit = /^p/.test(String(type))
      ? `${devices.replace(/(?<= )(0|in)(?= |$)/gm, (node) => (node === '0' ? 'top' : 'low'))}\nvt top 0 2.4\nvl top low dc 1.2 ac 1\n.model dut ${model} ${type === 'pmos' ? parameters.replace(/(vto|vth0)=(\{?)/, '$1=$2-') : parameters}`
      : `${devices}\n.model dut ${model} ${parameters}`;
    return [`${name}: ${model}`, circuit];
  });
}

describeWith([ngspice], 'each listed device', () => {
  const circuits = Object.entries(DEVICES).flatMap(([name, kind]) =>
    circuitsOf(name, kind).map(([title, lines]) => [title, lines, kind] as const),
  );
  it.each(circuits)('%s', async (_, lines, { steadyWith, alter, altermod, shortcuts }) => {
    expect(words(steadyWith).filter((word) => !new RegExp(` ${word}\\b`).test(lines))).toEqual([]);
    expect([...words(alter), ...words(altermod)].filter((key) => !lines.includes(` ${key}={`))).toEqual([]);
    await expectProved(`${DRIVER}\n${lines}\n${LINES}\n${SPECS}`, shortcuts);
  });

  it.each(Object.entries(DEVICES).filter(([, { steadyWith }]) => steadyWith !== undefined))(
    '%s, in a sweep',
    (name, kind) =>
      expectProved(`${DRIVER}\n${circuitsOf(name, kind)[0][1]}\n${sweeping()}`, kind.shortcuts, true),
  );
});

const LOAD = `${DRIVER}\nd1 a b dd area=2\nm1 b in 0 0 nn\n.model dd d is=${varying('1e-13')} cjo=1p\n.model nn nmos vto=${varying(0.4)} kp=1m`;

describeWith([ngspice], 'each listed directive', () => {
  const EXAMPLES = [
    ...LINES.split('\n'),
    ...[
      '.measure tran other max v(a) to=1n',
      '.ic v(b)=0.1',
      '.temp 85',
      '.option gmin=1e-11',
      '.options itl1=200',
      '.opt itl4=20',
    ],
    ...[
      '.save v(a)',
      '.csparam k=2',
      '.four 200meg v(a)',
      '.nodeset v(b)=0.1',
      '.noise v(a) vs lin 2 1k 2k',
      '.tf v(a) vs',
    ],
  ];
  it.each(DIRECTIVES)('%s', async (names, shortcuts) => {
    const lines = words(names)
      .filter(isNoSweep)
      .map((name) => EXAMPLES.find((line) => line.startsWith(`${name} `) || line === name));
    expect(lines).not.toContain(undefined);
    await expectProved(
      `${LOAD}\n${[...new Set([...LINES.split('\n'), ...lines])].join('\n')}\n${SPECS}`,
      shortcuts,
    );
  });
});

describeWith([ngspice], 'each listed setting', () => {
  const VALUES = words(
    'reltol=1e-4 abstol=1e-13 vntol=1e-7 chgtol=1e-15 trtol=3 pivtol=1e-14 pivrel=1e-2 gmin=1e-9 itl1=200 itl2=100 itl4=20 ' +
      'gminsteps=5 srcsteps=5 method=gear maxord=3 temp=85 tnom=25 scale=1e-6 wnflag=1 units=degrees ngbehavior=hsa ' +
      'num_threads=1 numdgt=15 filetype=ascii color0=white color1=black xbrushwidth=2 hcopydevtype=svg hcopypscolor=1 ' +
      'rshunt=1e6 cshunt=1e-14 defl=2u defw=9u warn=1 seed=3',
  );
  // Those that exclude each other, or could hide another's effect, go alone.
  const ALONE = ['klu', 'autostop', 'interp'];
  const groups = SETTINGS.flatMap(([names, shortcuts]) =>
    [
      words(names).filter((name) => !ALONE.includes(name)),
      ...words(names)
        .filter((name) => ALONE.includes(name))
        .map((name) => [name]),
    ].map(
      (group) =>
        [
          group.map((name) => VALUES.find((own) => own.startsWith(`${name}=`)) ?? name).join(' '),
          shortcuts,
        ] as const,
    ),
  );
  it.each(groups)('%s', (options, shortcuts) =>
    expectProved(`${LOAD}\n.option ${options}\n${LINES}\n${SPECS}`, shortcuts),
  );
});

describeWith([ngspice], 'each listed command', () => {
  const [AC, TRAN] = [
    [ANALYSES[1], MEASURES[0]],
    [ANALYSES[2], MEASURES[1]],
  ];
  const BENCHES = [
    [
      'set k = 2',
      'op',
      ...AC,
      'destroy all',
      'run',
      'let n = 0',
      'while n lt $k',
      'let n = n + 1',
      'if n eq 1',
      'continue',
      'else',
      'break',
      'end',
      'end',
      'repeat 2',
      ...TRAN,
      'end',
      'unlet n',
      'unset k',
    ],
    ['save all', 'op', 'alter cl 1p', ...AC, 'reset', 'option temp=60', 'altermod nn kp=2m', ...TRAN],
    [
      'define twice(x) 2*x',
      'op',
      'noise v(a) vs lin 2 1k 2k',
      'tf v(a) vs',
      ...AC,
      'foreach k 1 2',
      ...TRAN,
      'end',
      'compose pair values 1 2',
      'dowhile 0',
      'let level = twice(level)',
      'end',
      'fourier 200meg v(a)',
      'linearize v(a)',
      'fft v(a)',
      'let gain = vecmax(mag(v(a)))',
    ],
    ['op', ...AC, ...TRAN, 'setplot previous', 'let gain = 2 * gain'],
  ];
  it.each(COMMANDS)('%s', async (names, shortcuts) => {
    const commands = BENCHES.find((bench) =>
      words(names)
        .filter(isNoSweep)
        .every((name) => bench.some((line) => words(line)[0] === name)),
    );
    expect(commands).toBeDefined();
    await expectProved(`${LOAD}\n.op\n${control(commands)}\n${SPECS}`, shortcuts);
  });
});

describeWith([ngspice], 'each measure that a transient may stop early for', () => {
  /** The output rises near 1.7 µs and falls near 4.7 µs. From 20 µs on, it swings further and crosses again. */
  const RC =
    'v1 in 0 pwl(0 0 1u 0 1.01u 1 4u 1 4.01u 0 20u 0 20.01u 3 24u 3 24.01u -3)\nr1 in out 1k\nc1 out 0 1n\nv2 ref 0 0.4\n*@vary r1 lognormal sigma=20%';
  const FORMS = [
    ...STOPPABLE.statistics.map((statistic) => `${statistic} v(out) from=1.1u to=3.33u`),
    ...STOPPABLE.edges.flatMap((edge) => [
      `when v(out)=0.3 ${edge}=1`,
      `when v(out)=v(ref) ${edge}=1 td=0.5u`,
      `find v(in) when v(out)=0.3 ${edge}=1 from=0.5u to=28u`,
      `trig v(in) val=0.5 ${edge}=1 targ v(out) val=0.3 ${edge}=1`,
    ]),
    'when v(out)=0.3',
    'when v(out)=0.3 last cross=2',
    'trig at=1u targ v(out) val=0.3 rise=1',
    'find v(out) at=2u',
  ];
  const lines = FORMS.map((form, i) => `meas tran y${i} ${form}`);
  const pointwise = words(STOPPABLE.functions).flatMap((name, i) => [
    `let w${i} = ${name}(3*v(out)${/^m(in|ax)$/.test(name) ? ',v(in)' : ''})/2`,
    `meas tran y${FORMS.length + i} avg w${i} from=0 to=3u`,
  ]);
  it.each([
    ['as lines', ['tran 100n 30u', ...lines].map((line) => `.${line}`).join('\n')],
    ['as commands', control(['tran 100n 30u', ...lines, ...pointwise])],
  ])('%s', async (_, bench) => {
    const specs = bench.match(/\by\d+/g).map((name) => `*@fail ${name} > 1e6`);
    const file = writeNetlist(`${RC}\n${bench}\n${specs.join('\n')}`);
    const points = [[1], [-7], [3], [7], [-2], [5]];
    const [short, whole] = [
      await simulate(file, points, { jobs: 1 }),
      await simulate(file, points, { jobs: 1, shortcuts: false }),
    ];
    expect(
      words(REMEASURED).filter((kind) => !lines.some((line) => parseMeasure(line).form.kind === kind)),
    ).toEqual([]);
    expect(short.alters).toBe(true);
    expect(short.shortcuts.stopTime).toBeLessThan(20e-6);
    expect(whole.values.flat().filter(Number.isNaN)).toEqual([]);
    expect(short.values).toEqual(whole.values);
  });
});

describeWith([ngspice], 'analyses', () => {
  it.each([
    ['rs 1k 2k 1k', 1500],
    ['temp 0 100 50 vs 1 2 1', 50],
  ])('put back what "dc %s" sweeps', (sweep, at) =>
    expectProved(`${LOAD}\n${sweeping(sweep, at)}\n*@fail v(a) > 9`, [...SHORTCUTS]),
  );

  it('start from the initial conditions each time', () =>
    expectProved(
      `${LOAD}\n.ic v(a)=0.3\n${LINES.replace('10n', '10n 1n 0.1n uic')}\n${SPECS}`,
      SHORTCUTS.filter((own) => own !== 'warm-start'),
    ));

  it('that are listed are the same after a transient', async () => {
    const lines = `${LINES}\n.noise v(a) vs lin 2 1k 2k\n.tf v(a) vs`;
    expect(words(AFTER_TRANSIENT).filter((name) => !lines.includes(`.${name}`))).toEqual([]);
    const specs = `${SPECS}\n*@fail onoise_total > 9\n*@fail transfer_function > 9`;
    await expectProved(`${LOAD}\n${lines.split('\n').reverse().join('\n')}\n${specs}`, ['flat', 'alter']);
  });
});

describeWith([ngspice], 'what is listed in part, or not at all', () => {
  const ONCE: Shortcut[] = ['flat', 'early-stop', 'few-vectors'];
  it.each<[string, Shortcut[]]>([
    ['d2 a 0 dd area=2 m=3', ONCE],
    ['d2 a 0 many area=2\n.model many d m=3', ONCE],
    ['.subckt clamp a\nd1 a 0 dd area=2\n.ends\nx1 a clamp m=3', ONCE],
    ['q1 a a 0 qq\n.model qq npn ise=100', ONCE],
    ['g1 a 0 a 0 1m m=2', ONCE],
    ['v2 n 0 dc 0 am(0.2 0.2 0.5 100meg 0)\nr2 n a 1k', ONCE],
    ['m2 a a 0 0 other\n.model other nmos level=68', []],
    ['m2 a a 0 0 other\n.model other nmos level=54 version=4.9', []],
    ['t1 a 0 n 0 z0=50 td=1n', []],
    ['e1 n 0 vol={v(a)*v(a)}', []],
    ['.option newfangled=1', []],
    [control(['set interp', 'echo $interp']), ['flat']],
    ['.sens v(a)', []],
    ['.dc vs 0 1 1', ['flat', 'early-stop', 'warm-start', 'unneeded-analyses', 'few-vectors']],
    [control(['tran 1n 2n', 'dc vs 0 1 1']), ['flat', 'warm-start', 'few-vectors']],
    [control(['op', 'transpose v(a)']), ['flat']],
  ])('%j takes only %j', async (lines, expected) => {
    const body = `${LOAD}\n${lines}\n${LINES}\n${SPECS}`;
    const { design } = prepare({ file: writeNetlist(body), options: {} });
    expect(SHORTCUTS.filter((shortcut) => isProved(shortcut, design))).toEqual(expected);
    if (expected.length > 0 && !lines.includes('tran 1n')) await expectProved(body, expected);
  });
});
