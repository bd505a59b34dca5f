// Sets a netlist's limit and finds its rate from plain ngspice, a new process for each point. Nothing of the product reads it.
import { execFile } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { normalDensity, normalTail, sigmaOf } from '../../server/stats/normal';
import { rounded, type Draft, type Planted, type Point } from './draft';
import { meantFiles, NETLIST } from './generator';

export interface Plant extends Planted {
  /** With the response straight between the points that were simulated, and the decoy's added to it. */
  rate: number;
}

/** The points around the edge, in parts of it. */
const AROUND = { slope: [0.8, 1, 1.25], cliff: [0.97, 1.03, 1.25] };
const DECOY = { step: 0.04, leastSigma: 1e-4, mostSigma: 0.04 };
/** The decoy's sigmas at which it reaches the limit alone: a rate far below `max=`, but one that a search finds. */
const DECOY_REACH = { failing: 6, sound: 12 };
/** Less than this part of the nominal is lost in the digits that ngspice prints. */
const LEAST_CHANGE = 2e-3;
const SOUND_MAX = 1e-3;
const COUNTED_DIES = 100;
const GOLDEN = 0.618034;

/** Undefined if ngspice does not measure this circuit, or the culprit does not decide it. */
export async function plant(draft: Draft, folder: string, ngspice: string): Promise<Plant | undefined> {
  const measure = (culprit: number, decoy = 0) => measured(draft, { culprit, decoy }, folder, ngspice);
  const { edge, isCliff, isSound } = draft;
  const [inside, onEdge, outside] = AROUND[isCliff ? 'cliff' : 'slope'].map((part) => part * edge);

  const nominal = await measure(0);
  if (!nominal) return undefined;
  const atEdge = await measure(onEdge);
  const distance = Math.abs(atEdge - nominal);
  if (!(distance > LEAST_CHANGE * Math.abs(nominal))) return undefined;
  const sign = Math.sign(atEdge - nominal);
  const harmAt = async (culprit: number, decoy = 0) => sign * ((await measure(culprit, decoy)) - nominal);

  const slope = (await harmAt(0, DECOY.step)) / DECOY.step;
  const reach = DECOY_REACH[isSound ? 'sound' : 'failing'];
  const widest = Math.min(DECOY.mostSigma, distance / (isCliff ? 2 : 1) / reach / Math.abs(slope));
  if (!(widest >= DECOY.leastSigma)) return undefined;
  const decoySigma = rounded(widest);
  const noise = Math.abs(slope) * decoySigma;
  const margin = isCliff ? Math.min(distance / 2, Math.max(reach * noise, distance / 100)) : distance;

  // The limit is checked from both sides: a die inside the edge passes, and one beyond it fails.
  const curve = [
    [0, 0],
    [inside, await harmAt(inside)],
    [onEdge, distance],
    [outside, await harmAt(outside)],
  ];
  if (!(curve[1][1] < margin && curve[3][1] > margin)) return undefined;
  if (isSound && !(await holdsElsewhere())) return undefined;

  const rate = share(draft, (deviation) =>
    normalTail((margin - between(curve, deviation)) / (noise || 1e-99)),
  );
  // Of the dies beyond the edge, at least those fail whose decoy does not help.
  const least = share(draft, (deviation) => (deviation / onEdge > 1 ? 0.5 : 0));
  if (isSound && rate > SOUND_MAX / 100) return undefined;
  return {
    nominal,
    side: sign > 0 ? '>' : '<',
    limit: rounded(nominal + sign * margin, 7),
    max: isSound ? SOUND_MAX : rounded(least / draft.pick(6, 15, 40), 1),
    decoySigma,
    safe: slope > 0 ? -1 : 1,
    rate,
  };

  /** A sound circuit must also be measured, and pass, on the other side and with the decoy far out either way. */
  async function holdsElsewhere() {
    const far = 5 * decoySigma * (slope > 0 ? 1 : -1);
    return (await harmAt(-inside, -far)) < margin && (await harmAt(inside / 4, far)) < margin;
  }
}

/** The planted rate knows one side of nominal only. This counts dies on both, and one that is not measured fails. */
export async function countedRate(
  draft: Draft,
  { side, limit, decoySigma }: Plant,
  folder: string,
  ngspice: string,
) {
  let failed = 0;
  for (let die = 0; die < COUNTED_DIES; die++) {
    const [own, other] = [die / COUNTED_DIES + 0.5 / COUNTED_DIES, ((die + 1) * GOLDEN) % 1].map(sigmaOf);
    const value = await measured(
      draft,
      { culprit: draft.spread.at(own), decoy: other * decoySigma },
      folder,
      ngspice,
    );
    if (!(side === '>' ? value <= limit : value >= limit)) failed++;
  }
  return failed / COUNTED_DIES;
}

export function writeFiles(folder: string, files: Record<string, string>) {
  mkdirSync(folder, { recursive: true });
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
}

async function measured(draft: Draft, point: Point, folder: string, ngspice: string) {
  writeFiles(folder, meantFiles(draft, point));
  const output = await new Promise<string>((resolve, reject) =>
    execFile(ngspice, ['-b', NETLIST], { cwd: folder, timeout: 60_000 }, (error, stdout) =>
      typeof error?.code === 'string' ? reject(error) : resolve(stdout),
    ),
  );
  return Number([...output.matchAll(/^y *= *(\S+)/gm)].at(-1)?.[1]);
}

/** The mean over all dies of a function of the culprit's deviation. */
function share({ spread }: Draft, of: (deviation: number) => number) {
  const step = 0.01;
  let sum = 0;
  for (let z = -8; z < 8; z += step) sum += step * normalDensity(z) * of(spread.at(z));
  return sum;
}

/** Straight lines through the points, continued beyond the first and the last. */
function between(curve: number[][], x: number) {
  const next = curve.findIndex(([own], i) => i > 0 && x / own < 1);
  const [[x0, y0], [x1, y1]] = next < 0 ? curve.slice(-2) : curve.slice(next - 1);
  return y0 + ((y1 - y0) * (x - x0)) / (x1 - x0);
}
