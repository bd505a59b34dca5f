import { formatDiagnostic, type Diagnostic } from './diagnostic';

/** Why a run could not be made, as plain data that can cross a process boundary. */
export interface Failure {
  /** `input`: the netlist or an option is wrong. `simulator`: ngspice cannot run. `internal`: our fault. */
  kind: 'input' | 'simulator' | 'internal';
  message: string;
  diagnostics: Diagnostic[];
}

/** The netlist or an option is wrong. */
export class InputError extends Error {
  readonly diagnostics: Diagnostic[];

  constructor(problem: string | Diagnostic[]) {
    super(typeof problem === 'string' ? problem : problem.map(formatDiagnostic).join('\n'));
    this.diagnostics = typeof problem === 'string' ? [] : problem;
  }
}

/** The simulator cannot be found or started, or has nowhere to write. */
export class SimulatorError extends Error {}

export const WASM_NEEDS_ADDRESSES =
  'WebAssembly reserves about 10 GB of addresses, though it uses few of them. Raise "ulimit -v".';

export function cannotWrite(path: string, cause: unknown): SimulatorError {
  const { code = '', message } = cause as Error & { code?: string };
  const remedy = ['EACCES', 'EPERM', 'EROFS'].includes(code) ? 'Make it writable' : 'Make room there';
  return new SimulatorError(
    `Cannot write ${path}: ${message}. ${remedy}; the samples so far are kept, and --resume goes on from them.`,
  );
}

export function toFailure(error: unknown): Failure {
  if (error instanceof InputError) {
    return { kind: 'input', message: error.message, diagnostics: error.diagnostics };
  }
  if (error instanceof SimulatorError) return { kind: 'simulator', message: error.message, diagnostics: [] };
  const message = error instanceof Error ? (error.stack ?? error.message) : String(error);
  return { kind: 'internal', message, diagnostics: [] };
}
