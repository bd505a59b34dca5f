import type { Place } from '../server/protocol/diagnostic';
import type { SampleChoice } from '../server/protocol/result';

/** What a result's host can do. A report can do nothing, and a run can be replayed only once it is kept. */
export interface Actions {
  reveal?: (place: Place) => void;
  replay?: (sample: SampleChoice, row?: string) => void;
}
