// What each shortcut has been proved on. Whatever is not listed here takes the slow path.
// test/simulator/proved.test.ts holds each entry to plain ngspice, and fails for an entry that it has no circuit for.

export const SHORTCUTS = [
  'flat',
  'alter',
  'early-stop',
  'warm-start',
  'unneeded-analyses',
  'few-vectors',
] as const;
export type Shortcut = (typeof SHORTCUTS)[number];

const allBut = (...excepted: Shortcut[]): Shortcut[] => SHORTCUTS.filter((own) => !excepted.includes(own));
const ALL = allBut();
const COLD = allBut('warm-start');
/** For a device that ngspice may not set up in the same way twice. */
const SET_UP_ONCE = allBut('warm-start', 'alter', 'unneeded-analyses');

export interface DeviceKind {
  letter: string;
  /** The types of its model, the levels, and how the version starts ('' for none). */
  model?: { types: string[]; levels: number[]; versions?: string[] };
  shortcuts: Shortcut[];
  /**
   * The words and keys that its line may have where it is set up another number of times than in plain ngspice, as each
   * analysis does to every device. With others it is taken as `SET_UP_ONCE`.
   */
  steadyWith?: string;
  /** The same, for the most that parameters of its model may be. */
  steadyUpTo?: Record<string, number>;
  /** What `alter` calls its main value. */
  value?: string;
  /** The other parameters that `alter` may set, and those that `altermod` may. */
  alter?: string;
  altermod?: string;
}

const MOS = ['nmos', 'pmos'];
const PASSIVE = 'm tc1 tc2 temp dtemp scale';
const SOURCE = { shortcuts: ALL, value: 'dc', steadyWith: 'dc ac pulse sin pwl exp sffm' };
const CONTROLLED = { shortcuts: COLD, value: 'gain', steadyWith: '' };
const MOS_LINE = 'w l m ad as pd ps nrd nrs dtemp';
const EARLY_MOS = { letter: 'm', shortcuts: ALL, steadyWith: MOS_LINE, alter: 'm dtemp' };

export const DEVICES: Record<string, DeviceKind> = {
  resistor: {
    letter: 'r',
    shortcuts: ALL,
    value: 'resistance',
    steadyWith: `r ac noisy ${PASSIVE}`,
    alter: 'tc1 tc2',
  },
  capacitor: { letter: 'c', shortcuts: ALL, value: 'capacitance', steadyWith: `c ic ${PASSIVE}` },
  inductor: { letter: 'l', shortcuts: ALL, value: 'inductance', steadyWith: `l ic ${PASSIVE}` },
  'resistor with a model': {
    letter: 'r',
    model: { types: ['r', 'res'], levels: [1] },
    shortcuts: COLD,
    value: 'resistance',
    steadyWith: `r w l ${PASSIVE}`,
    altermod: 'rsh tc1 tc2',
  },
  'capacitor with a model': {
    letter: 'c',
    model: { types: ['c'], levels: [1] },
    shortcuts: ALL,
    value: 'capacitance',
    steadyWith: `c w l ${PASSIVE}`,
  },
  // The last time step of a transient stays in its stamp, and falsifies the next operating point.
  coupling: { letter: 'k', shortcuts: ['few-vectors'] },
  'voltage source': { letter: 'v', ...SOURCE },
  'current source': { letter: 'i', ...SOURCE },
  // With `m=`, what `alter` makes of a gain depends on the order of the line's words.
  'linear E source': { letter: 'e', ...CONTROLLED },
  'linear F source': { letter: 'f', ...CONTROLLED },
  'linear G source': { letter: 'g', ...CONTROLLED },
  'linear H source': { letter: 'h', ...CONTROLLED },
  'B source': { letter: 'b', shortcuts: allBut('flat', 'warm-start'), steadyWith: 'v i' },
  switch: { letter: 's', model: { types: ['sw'], levels: [1] }, shortcuts: ['early-stop', 'few-vectors'] },
  // At each set-up, ngspice 39 multiplies a diode's area by its `m` again, and at level 3 by the scale too.
  diode: {
    letter: 'd',
    model: { types: ['d'], levels: [1] },
    shortcuts: ALL,
    steadyWith: 'area dtemp',
    steadyUpTo: { m: 0 },
    alter: 'area dtemp',
    altermod: 'is n rs cjo vj tt bv',
  },
  'level 3 diode': { letter: 'd', model: { types: ['d'], levels: [3] }, shortcuts: SET_UP_ONCE },
  // A larger leakage is a factor, which the first set-up multiplies by `is` for good.
  bipolar: {
    letter: 'q',
    model: { types: ['npn', 'pnp'], levels: [1] },
    shortcuts: COLD,
    steadyWith: 'area m dtemp',
    steadyUpTo: { ise: 1e-4, isc: 1e-4, c2: 1e-4, c4: 1e-4 },
    alter: 'area m dtemp',
    altermod: 'is bf br nf vaf rb rc re cje cjc tf',
  },
  VBIC: { letter: 'q', model: { types: ['npn', 'pnp'], levels: [4, 9] }, shortcuts: SET_UP_ONCE },
  JFET: {
    letter: 'j',
    model: { types: ['njf', 'pjf'], levels: [1] },
    shortcuts: COLD,
    steadyWith: 'area m dtemp',
    alter: 'area m dtemp',
    altermod: 'vto beta lambda',
  },
  'MOS level 1 and 2': {
    ...EARLY_MOS,
    model: { types: MOS, levels: [1, 2] },
    altermod: 'vto kp gamma phi lambda tox ld',
  },
  'MOS level 3': { ...EARLY_MOS, model: { types: MOS, levels: [3] }, altermod: 'vto kp gamma phi tox ld' },
  'MOS level 6 and 9': { letter: 'm', model: { types: MOS, levels: [6, 9] }, shortcuts: SET_UP_ONCE },
  BSIM3: {
    letter: 'm',
    model: { types: MOS, levels: [8, 49], versions: ['', '3.3'] },
    shortcuts: ALL,
    steadyWith: 'w l m ad as pd ps nrd nrs delvto mulu0',
    alter: 'delvto mulu0',
    altermod: 'vth0 tox u0 vsat voff nfactor k1 lint wint rdsw',
  },
  // It scales its junction capacitances for the temperature in place.
  'BSIM3 before 3.3': {
    letter: 'm',
    model: { types: MOS, levels: [8, 49], versions: ['3.1', '3.2'] },
    shortcuts: SET_UP_ONCE,
  },
  BSIM4: {
    letter: 'm',
    model: { types: MOS, levels: [14, 54], versions: ['', '4.5', '4.6', '4.7', '4.8'] },
    shortcuts: ALL,
    steadyWith: 'w l m nf ad as pd ps nrd nrs sa sb sd delvto mulu0',
    alter: 'delvto mulu0',
    altermod: 'vth0 toxe u0 vsat voff nfactor k1 eta0 lint wint xl xw ndep rdsw cgso cgdo',
  },
  VDMOS: { letter: 'm', model: { types: ['vdmos'], levels: [1] }, shortcuts: SET_UP_ONCE },
};

/** Names, and the shortcuts that they leave open. */
export type List = [names: string, shortcuts: Shortcut[]][];

export const DIRECTIVES: List = [
  ['.op .tran .ac .dc .meas .measure .ic .temp .option .options .opt', ALL],
  ['.save .csparam', allBut('few-vectors')],
  ['.four', allBut('few-vectors', 'flat')],
  // One of the user's own tells of several states.
  ['.nodeset', COLD],
  ['.noise .tf', ['flat', 'alter', 'unneeded-analyses']],
];

/** What `.option`, `option` and `set` may name, in `.spiceinit` too, apart from the testbench's own variables. */
export const SETTINGS: List = [
  [
    'reltol abstol vntol chgtol trtol pivtol pivrel gmin itl1 itl2 itl4 gminsteps srcsteps noopiter method maxord',
    ALL,
  ],
  ['temp tnom scale parser wnflag klu sparse units ngbehavior ng_nomodcheck skywaterpdk num_threads', ALL],
  // They are about what is shown or written.
  [
    'noinit noacct nomod nopage numdgt noaskquit nomoremode filetype appendwrite wr_vecnames wr_singlescale',
    ALL,
  ],
  ['color0 color1 xbrushwidth hcopydevtype hcopypscolor', ALL],
  ['savecurrents', allBut('few-vectors')],
  ['rshunt cshunt defl defw autostop interp warn seed', ['flat']],
];

/** The flat deck runs any command that leaves its parameters and models alone, and few vectors are saved only with none. */
export const COMMANDS: List = [
  ['op tran ac dc run meas let unlet set unset if else while repeat end break continue destroy', ALL],
  ['alter altermod reset option save', ['early-stop', 'unneeded-analyses']],
  ['noise tf foreach dowhile compose define fourier linearize fft', ['alter', 'unneeded-analyses']],
  ['setplot', ['alter']],
];

/**
 * The analyses that give the same after a transient as before one. In a `dc` sweep, a diode's capacitance conducts as it
 * did in the transient's last step.
 */
export const AFTER_TRANSIENT = 'op ac tran noise tf';

/** The `.meas` lines that an altered circuit measures anew. ngspice computes a `param` once for each that it loads. */
export const REMEASURED = 'when find delay window';

/** A transient may stop early for these measures: each has its value from what came before, or else has none. */
export const STOPPABLE = {
  /** With a fixed `to=`. */
  statistics: ['avg', 'min', 'max', 'min_at', 'max_at', 'pp', 'rms', 'integ'],
  /** With a fixed count from the start. */
  edges: ['rise', 'fall', 'cross'],
  /** In a `let` over waveforms. They go point by point, and no later point can make them fail. */
  functions: 'abs min max mag real floor ceil nint sin cos atan tanh',
};
