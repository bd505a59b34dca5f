// Runs a netlist in plain ngspice and through SigmaLens, at nominal and with its variables moved.
// The plain side uses none of the product's code: it edits the text, as a person would.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { execa } from 'execa';
import { prepareFor } from '../../server/runs/prepare';
import { openSimulator } from '../../server/simulator/simulator';
import { Random } from '../../server/stats/random';
import { deviationsOfNormals } from '../../server/study/sample';

/** Every variable is moved by this many sigmas. */
const SHIFT = -1.25;
const SUFFIXES = { meg: 1e6, t: 1e12, g: 1e9, k: 1e3, m: 1e-3, u: 1e-6, n: 1e-9, p: 1e-12, f: 1e-15 };

export interface OracleOptions {
  ngspice?: string;
  seconds?: number;
  /** Under 40, each sample gets a new process and the other checks are spared. */
  maxSims?: number;
  allowShell?: boolean;
  /** The relative difference that counts as none. */
  tolerance?: number;
}

export type Verdict =
  | { kind: 'same'; form: string; notices: string[] }
  | { kind: 'plain-fails' | 'refused' | 'differs'; detail: string };

/** The netlist's first `*@fail` names what to compare: a vector that its commands leave, or one of an operating point. */
export async function consult(file: string, options: OracleOptions = {}): Promise<Verdict> {
  const text = readFileSync(file, 'latin1');
  const plain = [
    await plainValue(file, moved(text, 0), options),
    await plainValue(file, moved(text, SHIFT), options),
  ];
  if (!plain.every(Number.isFinite)) return { kind: 'plain-fails', detail: plain.join(' and ') };
  let simulator;
  try {
    const { ngspice, allowShell, maxSims = 20, tolerance = 1e-6 } = options;
    const hooks = { notify() {} };
    const plan = await prepareFor({ file, options: { ngspice, allowShell, maxSims, jobs: 1 } }, hooks);
    simulator = await openSimulator(plan.design, plan.specs, plan.options, hooks);
    const { variables } = plan.study;
    const at = deviationsOfNormals(variables);
    // With every variable at a place of its own, a draw that is pinned in the wrong place shows too.
    const samples = [
      at(variables.map(() => SHIFT)),
      at(new Random(variables.length).point(variables.length)),
    ];
    const ours = [];
    await simulator.simulate(samples, (finished) => finished.forEach(([i, [value]]) => (ours[i] = value)));
    const { nominal, form, notices } = simulator.checked;
    const pairs = [
      ['at nominal', nominal[0], plain[0]],
      ['moved', ours[0], plain[1]],
    ];
    if (form === 'flat')
      pairs.push(['scattered, as written', ours[1], (await simulator.judge([samples[1]]))[0].values[0]]);
    const differing = pairs.find(
      ([, a, b]) => !Object.is(a, b) && !(Math.abs(a - b) <= tolerance * Math.abs(b) + 1e-12),
    );
    if (differing)
      return { kind: 'differs', detail: `${differing[0]}: ${differing[1]} for ngspice's ${differing[2]}` };
    return { kind: 'same', form, notices: notices.map(({ code }) => code) };
  } catch (error) {
    const errors = error.diagnostics?.filter(({ severity }) => severity === 'error');
    if (!errors) throw error;
    return {
      kind: 'refused',
      detail:
        errors.map(({ code, line, message }) => `${code}, line ${line}: ${message}`)[0] ?? error.message,
    };
  } finally {
    await simulator?.close();
  }
}

/** What a copy of the netlist prints, run where the netlist is. */
export async function plainOutput(
  file: string,
  text: string,
  commands: string,
  { ngspice = 'ngspice', seconds = 60 }: OracleOptions,
) {
  const copy = `${file}.plain.cir`;
  const hasAnalysis = /^\s*(run|op|tran|ac|dc|noise|tf|sp|pz|sens|pss|disto|source)\b/im.test(
    text.replace(/^\.include.*\.inc$/m, 'op'),
  );
  const block = `.control\n${hasAnalysis ? '' : 'run\n'}set numdgt=15\n${commands}\nquit\n.endc\n`;
  // First in the file, where a block that is never closed cannot swallow it.
  writeFileSync(
    copy,
    withLines(text, block).replace(/\n/, '\n.control\nset num_threads=1\n.endc\n'),
    'latin1',
  );
  const { stdout } = await execa(ngspice, ['-b', copy], {
    cwd: dirname(file),
    stdin: 'ignore',
    timeout: 1000 * seconds,
    killSignal: 'SIGKILL',
    reject: false,
    env: { DISPLAY: undefined, OMP_NUM_THREADS: '1' },
  });
  rmSync(copy);
  return stdout ?? '';
}

/** Adds lines at the end of a netlist. */
export function withLines(text: string, lines: string) {
  return `${text.replace(/^\s*\.end\s*$/gim, '')}\n${lines}.end\n`;
}

async function plainValue(file: string, text: string, options: OracleOptions) {
  const [, expression] = /^\*@fail (?:\w+: *)?(.*?) *(?:[<>]|outside)/m.exec(text);
  const output = await plainOutput(
    file,
    text,
    `let oracle_value = ${expression}\nprint oracle_value`,
    options,
  );
  return Number(/^oracle_value = (\S+)$/m.exec(output)?.[1]);
}

/** Moves the random calls, and the numbers that `*@vary NAME normal sigma=N%` names among top-level parts and parameters. */
function moved(text: string, z: number) {
  for (const [, targets, percent] of text.matchAll(/^\*@vary (.*) normal sigma=([\d.]+)%/gm)) {
    const scaled = (_, head, digits, suffix = '') =>
      `${head}${Number(digits) * (SUFFIXES[suffix.toLowerCase()] ?? 1) * (1 + (z * Number(percent)) / 100)}`;
    const number = String.raw`([\d.]+(?:e[-+]?\d+)?)(meg|[tgkmunpf])?[a-z]*(?=\s|$)`;
    for (const target of z === 0 ? [] : targets.split(' ')) {
      const head = target.startsWith('param:')
        ? String.raw`^\.param ${target.slice(6)} *= *`
        : String.raw`^\s*${target}\s+\S+\s+\S+\s+(?:dc\s+)?`;
      text = text.replace(new RegExp(`(${head})${number}`, 'im'), scaled);
    }
  }
  const pins = [
    /\bagauss *\(/i.test(text) && `.func agauss(o_n,o_a,o_s) {o_n+(${z})*o_a/o_s}`,
    /\bgauss *\(/i.test(text) && `.func gauss(o_n,o_a,o_s) {o_n+(${z})*o_n*o_a/o_s}`,
  ];
  return text.replace(/\n/, `\n${pins.filter(Boolean).join('\n')}\n`);
}
