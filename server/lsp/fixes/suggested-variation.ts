// `*@vary` lines of a usual size, for devices that do not vary yet.
import { fieldNamed, type Circuit, type Device } from '../../netlist/circuit';
import { drawsOf, evaluate } from '../../netlist/values/value';
import { deviceKnob, mainValueKnob } from '../../study/variation/knobs';

type Habit = [parameter: string, distribution: string];

const PASSIVE_SIGMAS: Record<string, string | undefined> = { r: '1%', c: '2%', l: '2%' };
/** Only BSIM3 and BSIM4 take `delvto`. */
const BSIM_LEVELS = [8, 49, 14, 54];
const MOST_NAMED = 6;

export function suggestVariation(
  { devices }: Circuit,
  isChosen: (device: Device) => boolean = () => true,
): string[] {
  const groups = new Map<string, { habit: Habit; members: Device[] }>();
  for (const device of devices.filter(isChosen)) {
    const habit = varies(device) ? undefined : habitOf(device);
    if (!habit) continue;
    if (!groups.has(habit.join())) groups.set(habit.join(), { habit, members: [] });
    groups.get(habit.join())!.members.push(device);
  }
  return [...groups.values()].map(({ habit: [parameter, distribution], members }) => {
    const targets = patternsFor(members, devices).map((path) => (parameter ? `${path}.${parameter}` : path));
    return `*@vary ${targets.join(' ')} ${distribution}`;
  });
}

function varies({ fields, model }: Device): boolean {
  return [...fields, ...(model?.cards[0].fields ?? [])].some(
    ({ value }) => typeof value === 'object' && drawsOf(value).length > 0,
  );
}

function habitOf(device: Device): Habit | undefined {
  const letter = device.name[0];
  const sigma = PASSIVE_SIGMAS[letter];
  // A percentage needs a nominal that is known and not 0.
  if (sigma) return mainValueKnob(device)?.nominal ? ['', `normal sigma=${sigma}`] : undefined;
  if ('dq'.includes(letter))
    return deviceKnob(device, 'is')?.nominal ? ['is', 'lognormal sigma=5%'] : undefined;
  const level = evaluate(fieldNamed(device.model?.cards[0].fields ?? [], 'level')?.value ?? 1);
  if (letter === 'm' && BSIM_LEVELS.includes(level)) {
    const hasSize = fieldNamed(device.fields, 'w') && fieldNamed(device.fields, 'l');
    return ['delvto', `normal sigma=${hasSize ? '{3n/sqrt(w*l)}' : '10m'}`];
  }
  return 'mj'.includes(letter) && deviceKnob(device, 'vto') ? ['vto', 'normal sigma=10m'] : undefined;
}

/** A few are named. Many go by a glob such as `x*.m*`, wherever it sweeps up no other device. */
function patternsFor(members: Device[], all: Device[]): string[] {
  if (members.length <= MOST_NAMED) return members.map(({ path }) => path);
  const globOf = ({ path }: Device): string => path.replace(/([^.])[^.]*/g, '$1*');
  const chosen = new Set(members);
  const tooWide = new Set(all.filter((device) => !chosen.has(device)).map(globOf));
  return [...new Set(members.map((device) => (tooWide.has(globOf(device)) ? device.path : globOf(device))))];
}
