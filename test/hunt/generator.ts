// Seeded testbenches: `in` drives `out` through the decoy `rs` and through `rc`, against a load that holds the culprit.
import type { Random } from '../../server/stats/random';
import { CLIFFS, DEVICES, SENSORS } from './devices';
import {
  Draft,
  numberOf,
  plain,
  weighted,
  written,
  type Culprit,
  type Line,
  type Planted,
  type Point,
} from './draft';
import { LIMITS, MAXIMA } from './limits';
import { ANALYSES, MEASURES } from './measures';
import { SCRIPTS } from './scripts';
import { BYSTANDERS, CONDITIONS, HOUSINGS, OPTIONS } from './surroundings';
import { THEMES } from './themes';
import { LAWS, SPELLINGS, WAYS } from './variation';

export const NETLIST = 'test.cir';

const TABLES = [
  MEASURES,
  OPTIONS,
  DEVICES,
  SENSORS,
  CLIFFS,
  HOUSINGS,
  WAYS,
  SPELLINGS,
  LAWS,
  CONDITIONS,
  BYSTANDERS,
  SCRIPTS,
  LIMITS,
  MAXIMA,
];
export const FEATURES = TABLES.flatMap(({ title, rows }) => rows.map(({ name }) => `${title}: ${name}`));

const SIGN_OFF_SHARE = 0.15;
/** Of the measures that could show one. */
const CLIFF_SHARE = { tran: 0.5, dc: 0.3, ac: 0.15, op: 0.15 };
const SIGMAS = { sound: 5.5, least: 2.2, most: 3.2 };
const MARKED = /(?:(\w+)=)?<(\S+?)(?: ~(\S+?))?(?: as (\w+))?>/g;

export function generate(random: Random, isSound: boolean): Draft {
  const sigmas = isSound ? SIGMAS.sound : SIGMAS.least + (SIGMAS.most - SIGMAS.least) * random.uniform();
  const theme = weighted(
    random,
    THEMES.filter(({ trapped }) => !(isSound && trapped)),
  );
  const draft = new Draft(random, isSound, sigmas, theme);

  draft.measure = draft.choose(MEASURES);
  const { source, tail } = ANALYSES[draft.measure.analysis];
  draft.lines.push(
    `vin in 0 ${source}`,
    'vlevel level 0 1.15',
    { written: 'rs in mid 500', meant: ({ decoy }) => `rs in mid ${plain(500 * (1 + decoy))}` },
    written(({ decoySigma }) => `*@vary rs normal sigma=${plain(100 * decoySigma)}%`),
    'cl out 0 0.6p',
  );
  draft.take(OPTIONS);
  draft.take(OPTIONS);
  addLoad(draft, tail);
  draft.take(CONDITIONS);
  draft.take(BYSTANDERS);
  addTestbench(draft);
  addSpec(draft);
  if (!draft.options.spec && draft.chance(SIGN_OFF_SHARE)) draft.kind = 'signoff';
  return draft;
}

/** The files as the designer wrote them. */
export function writtenFiles(draft: Draft, planted: Planted) {
  return filesOf(draft, [], ({ written: text }) => (typeof text === 'function' ? text(planted) : text));
}

/** The files of the circuit that was meant, with plain numbers for all that varies. They print `y`. */
export function meantFiles(draft: Draft, point: Point) {
  return filesOf(draft, ['set num_threads=1'], ({ meant }) =>
    typeof meant === 'function' ? meant(point) : meant,
  );
}

function filesOf(
  draft: Draft,
  settings: string[],
  version: (line: Exclude<Line, string>) => string | undefined,
) {
  const init = [...settings, ...(draft.behavior ? [`set ngbehavior=${draft.behavior}`] : [])];
  const files = {
    [NETLIST]: ['A planted failure', ...draft.lines, '.end'],
    ...draft.files,
    '.spiceinit': init,
  };
  const texts = Object.entries(files).map(([name, lines]) => [
    name,
    lines.flatMap((line: Line) => (typeof line === 'string' ? line : (version(line) ?? []))).join('\n'),
  ]);
  return Object.fromEntries<string>(
    texts.filter(([, text]) => text).map(([name, text]) => [name, `${text}\n`]),
  );
}

function addLoad(draft: Draft, tail: string) {
  draft.isCliff =
    Boolean(draft.measure.seesTail) &&
    (draft.theme.isCliff ?? draft.chance(CLIFF_SHARE[draft.measure.analysis]));
  const load = draft.choose(DEVICES).lines(draft.micron);
  draft.part = draft.isCliff
    ? [...load.map(unmarked), ...withCulprit(draft, draft.choose(SENSORS).lines(draft.micron))]
    : withCulprit(draft, load);
  draft.lines.push(draft.isCliff ? tail : 'vtail tail 0 0');

  const { path, hasLocalModels = false, house } = draft.choose(HOUSINGS);
  Object.assign(draft, { path, hasLocalModels });
  draft.take(WAYS);

  const { nominal, swing } = draft.culprit;
  if (draft.isCliff) {
    const { lines } = draft.choose(CLIFFS);
    draft.part.push(
      `vedge edge 0 ${plain(1 + draft.edge / nominal)}`,
      ...(swing > 0 ? lines('k', 'edge') : lines('edge', 'k')),
    );
  }
  const filled = (line: string): Line => ({
    written: line.replace('<>', () => draft.value),
    meant: ({ culprit }) => line.replace('<>', plain(nominal + culprit)),
  });
  const [devices, models] = [false, true].map((isModel) =>
    draft.part.filter((line) => line.startsWith('.model') === isModel).map(filled),
  );
  draft.lines.push(...house(draft, devices, models));
}

function unmarked(line: string) {
  return line.replace(MARKED, (_, key, value) => (key ? `${key}=${value}` : value));
}

/** Makes one of the marked values the culprit, and leaves `<>` in its place. */
function withCulprit(draft: Draft, lines: string[]) {
  const isStatic = /op|dc/.test(draft.measure.analysis);
  const candidates = lines
    .flatMap((line) => [...line.matchAll(MARKED)])
    .filter(({ input }) => !(isStatic && /^([cl]|\.model \w+ c )/.test(input)));
  const { input: line, index, 0: whole, 1: key, 2: value, 3: reach, 4: alias } = draft.pick(...candidates);
  const [first, second] = line.split(' ');
  const nominal = numberOf(value);
  const size = reach ? numberOf(reach) : Math.abs(nominal) / 5;
  const place: Omit<Culprit, 'nominal' | 'swing'> =
    first === '.model'
      ? {
          site: 'model',
          model: second,
          device: lines.find((own) => own.split(' ').includes(second)).split(' ')[0],
        }
      : { site: first[0] === 'b' ? 'expression' : key ? 'instance' : 'main', device: first };
  draft.culprit = { ...place, key: alias ?? key, nominal, swing: size < 0 ? size : draft.pick(size, -size) };
  const opened = `${line.slice(0, index)}${key ? `${key}=` : ''}\0${line.slice(index + whole.length)}`;
  return lines.map((own) => unmarked(own === line ? opened : own).replace('\0', '<>'));
}

function addTestbench(draft: Draft) {
  const { analysis, meas = [], lets = [], meantAs, probe, onlyAs } = draft.measure;
  const script = draft.choose(SCRIPTS);
  const { first = [], body = (run: string, measure: Line[]) => [run, ...measure] } = script;
  const mentioned = JSON.stringify([first, body('', [])]);
  draft.lines.push(
    ...(mentioned.includes('leak') ? ['.param leak=20k', 'rh out 0 {leak}'] : ['rh out 0 20k']),
  );
  if (mentioned.includes('bleed'))
    draft.lines.push(`rbleed out 0 bleed l=2${draft.micron} w=2${draft.micron}`, '.model bleed r rsh=30k');

  const command = draft.pick(...ANALYSES[analysis].commands);
  const needsCommands = onlyAs === 'command' || draft.commands.length > 0;
  const isDirective = onlyAs
    ? onlyAs === 'directive'
    : !script.body || (script.name !== 'linearize' && draft.chance(0.3));
  const keyword = isDirective ? draft.pick('.meas', '.measure', '.MEAS') : 'meas';
  const measures = meas.map((text) => `${keyword} ${analysis} ${text}`);
  // ngspice does not see that `vdb(out)` needs `out`.
  if (isDirective) draft.lines.push(`.${command}`, ...measures, ...(analysis === 'ac' ? ['.save all'] : []));

  const results: Line[] = [
    ...(isDirective
      ? []
      : [
          { written: measures.join('\n') || undefined, meant: (meantAs ?? measures).join('\n') || undefined },
        ]),
    ...lets.map((text) => `let ${text}`),
    ...(lets.length > 0 ? ['print y'] : []),
    ...(probe ? [{ meant: `let y = ${probe}\nprint y` }] : []),
  ];
  const [open, close] = draft.loop;
  const commands = [...first, ...draft.commands, ...body(isDirective ? 'run' : command, results)];
  const block: Line[] = ['.control', ...open, ...commands, ...close, { meant: 'quit' }, '.endc'];
  const onlyMeant = (line: Line): Line => ({ meant: typeof line === 'string' ? line : line.meant });
  draft.lines.push(...(script.body || needsCommands ? block : block.map(onlyMeant)));
}

function addSpec(draft: Draft) {
  const [limit, max] = [draft.choose(LIMITS), draft.choose(MAXIMA)];
  draft.lines.push(
    written((planted) => {
      const [condition, ...lines] = [limit.spell(draft.measure.probe ?? 'y', planted, draft)].flat();
      return [...lines, `*@fail planted: ${condition} max=${max.spell(planted.max)}`].join('\n');
    }),
  );
}
