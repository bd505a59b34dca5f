type Arithmetic = (a: number, b: number, c: number) => number;

const truth = (condition: boolean): number => (condition ? 1 : 0);
const choose: Arithmetic = (condition, then, otherwise) => (condition !== 0 ? then : otherwise);

function roundHalfToEven(x: number): number {
  return Math.abs(x % 1) === 0.5 ? 2 * Math.round(x / 2) : Math.round(x);
}

/** ngspice's operators and parameter functions. A function's `length` is its number of arguments. */
export const ARITHMETIC = new Map<string, Arithmetic>(
  Object.entries({
    '+': (a, b) => a + b,
    '-': (a, b) => a - b,
    '*': (a, b) => a * b,
    '/': (a, b) => a / b,
    '%': (a, b) => a % b,
    '\\': (a, b) => Math.trunc(Math.abs(a / b)),
    '**': (a, b) => Math.abs(a) ** b,
    // `**` in HSPICE mode, where a negative base keeps its sign.
    'signed**': (a, b) => a ** (a < 0 ? Math.round(b) : b),
    '==': (a, b) => truth(a === b),
    '!=': (a, b) => truth(a !== b),
    '<': (a, b) => truth(a < b),
    '<=': (a, b) => truth(a <= b),
    '>': (a, b) => truth(a > b),
    '>=': (a, b) => truth(a >= b),
    '&&': (a, b) => truth(a !== 0 && b !== 0),
    '||': (a, b) => truth(a !== 0 || b !== 0),
    '!': (a) => truth(a === 0),
    '?': choose,
    neg: (a) => -a,
    ternary_fcn: choose,
    sqr: (a) => a * a,
    sqrt: Math.sqrt,
    exp: Math.exp,
    ln: Math.log,
    log: Math.log,
    log10: Math.log10,
    abs: Math.abs,
    sgn: Math.sign,
    pow: Math.pow,
    pwr: (a, b) => Math.abs(a) ** b,
    min: (a, b) => Math.min(a, b),
    max: (a, b) => Math.max(a, b),
    int: Math.trunc,
    nint: roundHalfToEven,
    floor: Math.floor,
    ceil: Math.ceil,
    sin: Math.sin,
    cos: Math.cos,
    tan: Math.tan,
    asin: Math.asin,
    acos: Math.acos,
    atan: Math.atan,
    arctan: Math.atan,
    sinh: Math.sinh,
    cosh: Math.cosh,
    tanh: Math.tanh,
    asinh: Math.asinh,
    acosh: Math.acosh,
    atanh: Math.atanh,
  } satisfies Record<string, Arithmetic>),
);

export type DrawKind = 'normal' | 'uniform' | 'binary';

interface RandomFunction {
  kind: DrawKind;
  /** The second argument is a fraction of the first. */
  relative: boolean;
  arity: number;
}

export const RANDOM_FUNCTIONS = new Map<string, RandomFunction>([
  ['agauss', { kind: 'normal', relative: false, arity: 3 }],
  ['gauss', { kind: 'normal', relative: true, arity: 3 }],
  ['aunif', { kind: 'uniform', relative: false, arity: 2 }],
  ['unif', { kind: 'uniform', relative: true, arity: 2 }],
  ['limit', { kind: 'binary', relative: false, arity: 2 }],
]);

/** Names that have a value only while ngspice simulates. */
export const SIMULATOR_NAMES = new Set(['temper', 'time', 'hertz', 'pi', 'e']);

/** Names that ngspice defines when it translates PSpice or LTspice. */
export const TRANSLATED_NAMES = new Set(['temp', 'vt', 'gmin']);

/** Their argument names a vector or a variable of ngspice, and no parameter. */
export const NAMING_FUNCTIONS = new Set(['vec', 'var']);

/** Text that makes ngspice evaluate a part's expression as it simulates, even where a zero factor stands before it. */
export const BEHAVIOURAL = /(?<![\w.])([vi] *\(|(temper|hertz|time)\b)/;
