import type { Place } from '../../server/protocol/diagnostic';
import type { Remedy } from '../../server/protocol/guidance';
import type { SampleChoice } from '../../server/protocol/result';

/** What a result's host can do. A report can do nothing, and a run can be replayed only once it is kept. */
export interface Actions {
  /** Makes the host's kind of button. A report has none, and so carries no toolkit. */
  button?: (label: string, appearance: 'primary' | 'secondary', onClick: () => void) => HTMLElement;
  reveal?: (place: Place) => void;
  replay?: (sample: SampleChoice, row?: string) => void;
  size?: (remedies?: Remedy[]) => void;
  /** Writes a sizing's changes, while the netlist is as it was sized. */
  apply?: () => void;
  addSpec?: (expression: string, condition: string) => void;
  /** Gives a table's open rows more simulations. */
  goOn?: () => void;
  /** Once they are written. */
  estimate?: () => void;
}
