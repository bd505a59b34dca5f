import type { Circuit } from '../netlist/circuit';
import type { Netlist } from '../netlist/netlist';
import type { Draw } from '../netlist/values/value';
import type { Diagnostic } from '../protocol/diagnostic';
import type { RunOptions } from '../protocol/options';
import type { Corner } from './corners';
import type { Correlation } from './variation/correlation';
import type { Tune } from './sizes/tunes';
import type { Spec, Subject } from './measurements/specs';
import type { Testbench } from './control/testbench';
import type { Variable } from './variation/variables';
import type { Variation } from './variation/vary';
import type { Wires } from './variation/wires';

/** What a netlist asks to have estimated. A broken netlist gives as much of this as could be read. */
export interface Study {
  file: string;
  /** Every file that the netlist depends on. */
  files: string[];
  /** The file itself holds an annotation. */
  annotated: boolean;
  diagnostics: Diagnostic[];
  variables: Variable[];
  correlations: Correlation[];
  specs: Spec[];
  corners: Corner[];
  wires: Wires[];
  tunes: Tune[];
  /** What sizing makes least. */
  objective?: Subject;
  /** The metric that was asked for. */
  metric?: Subject;
  /** The options of `*@estimate`. */
  defaults: Partial<RunOptions>;
  /** Absent if the netlist could not be read at all. */
  design?: Design;
}

/** What there is to simulate. */
export interface Design {
  netlist: Netlist;
  circuit: Circuit;
  testbench: Testbench;
  /** The draws of the variables. */
  draws: Draw[];
  parameterChanges: Variation['parameterChanges'];
  /** The netlist may run programs and write files. */
  allowShell: boolean;
}
