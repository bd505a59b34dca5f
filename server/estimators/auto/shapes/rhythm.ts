// Where the tips of a sawtooth lie. A trim that multiplies has teeth that narrow from one end of its range to the other.

/** On a scale that takes the growth out, tips lie at `tip` and at every `pitch` from there, give or take `scatter`. */
export interface Rhythm {
  pitch: number;
  tip: number;
  scatter: number;
  /** Of the number of teeth, with each sigma. */
  growth: number;
}

const PITCHES = { count: 1500, least: 0.88, most: 1.14 };
const GROWTHS = Array.from({ length: 41 }, (_, i) => 0.003 * (i - 20));
/** A growth is believed if it leaves no more than this part of the scatter. */
const BETTER = 0.5;

export function evenPlace(place: number, growth: number): number {
  return growth === 0 ? place : Math.expm1(growth * place) / growth;
}

export function truePlace(even: number, growth: number): number {
  return growth === 0 ? even : Math.log1p(Math.max(growth * even, Number.EPSILON - 1)) / growth;
}

/** The rhythm near the rough pitch that brings the tips' places most nearly in step. */
export function rhythmOf(places: number[], rough: number): Rhythm {
  const even = bestPitch(places, rough, 0);
  const growing = leastScattered(GROWTHS.map((growth) => bestPitch(places, rough, growth)));
  return growing.scatter < BETTER * even.scatter ? growing : even;
}

function bestPitch(places: number[], rough: number, growth: number): Rhythm {
  const { count, least, most } = PITCHES;
  const even = places.map((place) => evenPlace(place, growth));
  return leastScattered(
    Array.from({ length: count }, (_, i) => {
      const pitch = rough * least * (most / least) ** (i / count);
      const radian = pitch / (2 * Math.PI);
      let [x, y] = [0, 0];
      for (const place of even) {
        x += Math.cos(place / radian) / even.length;
        y += Math.sin(place / radian) / even.length;
      }
      const scatter = radian * Math.sqrt(-2 * Math.log(Math.min(1, Math.hypot(x, y))));
      return { pitch, tip: radian * Math.atan2(y, x), scatter, growth };
    }),
  );
}

function leastScattered(rhythms: Rhythm[]): Rhythm {
  return rhythms.reduce((a, b) => (b.scatter < a.scatter ? b : a));
}
