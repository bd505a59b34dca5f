/** A place in a user's file. Lines and columns count from 1; without columns, the whole line is meant. */
export interface Place {
  file: string;
  line: number;
  column?: number;
  /** One past the last character. */
  endColumn?: number;
}

export interface Diagnostic extends Place {
  severity: 'error' | 'warning' | 'info';
  code: string;
  /** What is wrong, and what to do about it. */
  message: string;
  /** The further warnings of its kind that it stands for. */
  others?: Diagnostic[];
  cure?: Cure;
  /** The netlist runs, but not as it was meant, so an estimate of it has no verdict. */
  withholdsVerdict?: true;
}

/** Changes to the netlist that remove a warning's cause. */
export interface Cure {
  /** Statements, and what to write in their place. */
  replaced: { place: Place; text: string }[];
  /** Lines for the end of the circuit. */
  added: string[];
}

export function errorAt(place: Place, code: string, message: string): Diagnostic {
  return { severity: 'error', code, message, ...place };
}

export function warningAt(place: Place, code: string, message: string): Diagnostic {
  return { severity: 'warning', code, message, ...place };
}

export function isError(diagnostic: Diagnostic): boolean {
  return diagnostic.severity === 'error';
}

export function formatDiagnostic({ file, line, severity, message, code }: Diagnostic): string {
  return `${file}:${line}: ${severity}: ${message} [${code}]`;
}
