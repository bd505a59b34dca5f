// Two more simulations that show a failure: the nominal circuit and the likeliest failing sample, with their signals.
import { NOMINAL } from '../../netlist/values/value';
import type { Estimate } from '../../protocol/estimate';
import type { Moved, Sweep, Traces, Waveforms } from '../../protocol/waveforms';
import type { Captured } from '../../simulator/scripts/capture';
import { thinnedPlaces } from '../../stats/thinning';
import { signalsFor, type Signals } from '../../study/measurements/signals';
import type { Design } from '../../study/study';
import { unitOf } from '../../study/measurements/units';
import { measurementsIn } from '../nominal';
import type { Session } from '../session';

export interface Shown extends Pick<Estimate, 'measurements' | 'waveforms'> {
  simulations: number;
}

const MOST = { sweeps: 3, points: 300, moved: 6 };
/** Of the greatest current: the ratio of two smaller ones says nothing. */
const LEAST_CURRENT = 1e-4;
const DEGREES = 180 / Math.PI;

/** Without a `sample`, or room for it, there are only the nominal measurements. */
export async function showFailure(session: Session, sample: number | undefined): Promise<Shown> {
  const { plan } = session;
  const failing = sample === undefined ? undefined : session.entryOf(sample);
  const samples = [NOMINAL, ...(failing ? [session.deviationsAt(failing.normals)] : [])].slice(
    0,
    session.room,
  );
  const subjects = measurementsIn(plan.design, plan.specs);
  const signals = signalsFor(plan.design, plan.specs);
  const [nominal, failed] = await session.capture(
    samples,
    subjects,
    samples.length > 1 ? signals : undefined,
  );
  if (!nominal) return { simulations: 0 };
  const measurements = subjects.flatMap(({ name }, i) =>
    Number.isFinite(nominal.values[i])
      ? [{ name, value: nominal.values[i], unit: unitOf(name, plan.design) }]
      : [],
  );
  const waveforms = failed && {
    sample: sample!,
    ...compared(nominal.captured, failed.captured, signals, plan.design),
  };
  const isEmpty = !waveforms || waveforms.sweeps.length + waveforms.moved.length === 0;
  return {
    ...(measurements.length > 0 && { measurements }),
    ...(!isEmpty && { waveforms }),
    simulations: samples.length,
  };
}

function compared(
  nominal: Captured[],
  failing: Captured[],
  signals: Signals,
  design: Design,
): Omit<Waveforms, 'sample'> {
  const pairs = nominal.map((own) => [own, failing.find(({ index }) => index === own.index)] as const);
  const swept = pairs.filter(([{ analysis, x }]) => analysis !== 'op' && x.length > 1);
  const atRest = pairs.findLast(([{ analysis }]) => analysis === 'op');
  const showsRest = atRest?.[1] !== undefined && (signals.readsOperatingPoint || swept.length === 0);
  const measured = swept.filter(([{ marks }]) => marks.length > 0);
  const sweeps = (measured.length > 0 || showsRest ? measured : swept)
    .slice(-MOST.sweeps)
    .map(([own, other]): Sweep => {
      const analysis = own.analysis as Sweep['analysis'];
      return {
        analysis,
        axis: own.axis,
        signals: signals.traced.flatMap(({ name, probe, role }) =>
          analysis === 'ac'
            ? [
                { name, unit: 'dB', role },
                { name: `phase of ${name}`, unit: '°' },
              ]
            : [{ name, unit: probe.of === 'v' ? 'V' : 'A', role }],
        ),
        nominal: thinned(own, design),
        failing: other ? thinned(other, design) : { x: [], y: [], marks: [] },
      };
    });
  return { sweeps, moved: showsRest ? movedMost(atRest[0], atRest[1], signals) : [] };
}

function thinned({ analysis, x, y, marks }: Captured, design: Design): Traces {
  const isAc = analysis === 'ac';
  const places = thinnedPlaces(
    isAc ? x.map(Math.log) : x,
    y.filter(({ length }) => length > 0),
    MOST.points,
  );
  const at = (row: number[], factor = 1): number[] =>
    row.length > 0 ? places.map((i) => Number((factor * row[i]).toPrecision(7))) : [];
  return {
    x: at(x),
    y: y.map((row, i) => at(row, isAc && i % 2 === 1 ? DEGREES : 1)),
    marks: marks.map((mark) => ({ ...mark, unit: unitOf(mark.name, design) })),
  };
}

function movedMost(nominal: Captured, failing: Captured, { atRest }: Signals): Moved[] {
  const all = atRest
    .map(({ name, probe }, i): Moved => {
      return {
        name,
        unit: probe.of === 'v' ? 'V' : 'A',
        nominal: nominal.y[i]?.[0],
        failing: failing.y[i]?.[0],
      };
    })
    .filter((own) => Math.abs(own.failing - own.nominal) > 0);
  const sizeOf = (own: Moved): number => Math.max(Math.abs(own.nominal), Math.abs(own.failing));
  const least = LEAST_CURRENT * Math.max(...all.filter(({ unit }) => unit === 'A').map(sizeOf));
  const changeOf = (own: Moved): number =>
    Math.abs(own.failing - own.nominal) / (own.unit === 'A' ? sizeOf(own) + least : 1);
  return (['V', 'A'] as const).flatMap((wanted) =>
    all
      .filter(({ unit }) => unit === wanted)
      .sort((a, b) => changeOf(b) - changeOf(a))
      .slice(0, MOST.moved),
  );
}
