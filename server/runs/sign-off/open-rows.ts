// What would settle the rows that a table left open.
import type { Estimate, Warning } from '../../protocol/estimate';
import { formatCount, formatProbability } from '../../protocol/format';
import type { RunOptions } from '../../protocol/options';
import { isOpen, sitsOnMax } from '../../protocol/result';
import { describeCell } from '../../protocol/sizing';

/** At this error a rate is either decided or sits on its `max=`. */
const DECIDING_ERROR = 0.02;
/** The `--rel-error` that lets an estimate go that far. One until a verdict goes on to a fifth of it. */
const LOOSEST = { verdict: 0.1, error: DECIDING_ERROR };
/** A `max=` this far above the interval passes with any seed. */
const ROOM_ABOVE = 1.25;
const MOST_ADVISED_EACH = 100_000;

export function adviceOnOpenRows(rows: Estimate[], rowCount: number, options: RunOptions): Warning[] {
  const open = rows.filter((row) => row.status !== 'cancelled' && isOpen(row));
  const short = open.filter((row) => !sitsOnMax(row));
  return [
    ...open.filter(sitsOnMax).map(adviceOnMargin),
    ...(short.length > 0 ? [adviceOnBudget(short, open.length, rowCount, options)] : []),
  ];
}

function adviceOnMargin(row: Estimate): Warning {
  const [low, high] = row.interval;
  const easier = Number((ROOM_ABOVE * high).toPrecision(2));
  const instead = easier < 1 ? `, or allow max=${easier.toExponential()} if that rate will do` : '';
  const message = `${describeCell(row)} sits on its max=${formatProbability(row.requirement!.max)}: the rate is ${formatProbability(low)} to ${formatProbability(high)}. No budget will decide a rate on its max=, but margin will. Improve the circuit, ease the spec's limit${instead}.`;
  return { code: 'open-rows', message };
}

function adviceOnBudget(short: Estimate[], open: number, rowCount: number, options: RunOptions): Warning {
  const { maxSims, relError, until } = options;
  const loosest = LOOSEST[until === 'verdict' ? 'verdict' : 'error'];
  const isTooLoose = relError > loosest && short.some(({ requirement }) => requirement);
  const needs = short.map(({ requirement, relativeError, simulations }) => {
    const aim = requirement ? Math.min(DECIDING_ERROR, relError) : relError;
    return simulations * Math.max(1, ((relativeError ?? 1) / aim) ** 2);
  });
  // The open rows take equal parts, and a row with no rate yet says little of what it needs.
  const needed = maxSims + open * Math.min(Math.max(...needs), MOST_ADVISED_EACH);
  const budget = Number(Math.max(2 * maxSims, needed).toPrecision(2));
  const shaky = short.some(({ interval, requirement }) => requirement && interval[1] < requirement.max)
    ? ' A row that is undecided below its max= has a warning that says why, and may need another --method.'
    : '';
  const flags = `--resume --max-sims ${budget}${isTooLoose ? ` --rel-error ${loosest}` : ''}`;
  const message = `The ${rowCount} rows share ${formatCount(maxSims)} simulations, and ${short.length} ended undecided or short of the error asked for: ${short.map(describeCell).join(', ')}. Go on with "${flags}". That cannot decide a rate which turns out to sit on its max=.${shaky}`;
  return { code: 'open-rows', message };
}
