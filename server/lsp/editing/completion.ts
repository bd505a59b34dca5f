import { CompletionItemKind as Kind, Range, type CompletionItem } from 'vscode-languageserver';
import { pathMatcher } from '../../annotations/glob';
import { DISTRIBUTIONS } from '../../annotations/vary-line';
import { modelsOf, type Device } from '../../netlist/circuit';
import { sectionNames } from '../../netlist/text/includes';
import type { Place } from '../../protocol/diagnostic';
import { METHODS, SIMULATORS } from '../../protocol/options';
import { deviceKnob, mainValueKnob, modelKnob } from '../../study/variation/knobs';
import { Observables } from '../../study/measurements/observables';
import { flagOf, OPTION_READERS } from '../../study/options';
import type { Design, Study } from '../../study/study';
import { ANNOTATIONS } from './keywords';
import { symbolsOf } from './symbols';
import { isOfGlobal } from '../../study/variation/globals';

/** What may stand in place of the last `typed` characters. */
interface Choices {
  typed: string;
  items: CompletionItem[];
}

/** Parameters that can vary although the netlist does not write them. */
const UNWRITTEN = 'delvto mulu0 factuo dtemp area vto is bf n rs lint wint voff vsat'.split(' ');
/** Parameters that choose among equations, or say where a bin applies. */
const SELECTOR = /^(level|version|binunit|paramchk|[lw](min|max)|.*mod)$/;
const MOST_ITEMS = 500;
const SUGGEST_AGAIN = { title: 'Suggest', command: 'editor.action.triggerSuggest' };

/** What can follow `before`, the text of an annotation up to the cursor. */
export function completionsAt(place: Place, before: string, study: Study): CompletionItem[] {
  const [, keyword, rest] = /^\s*\*@(\w*)(\s[^;]*)?$/.exec(before.toLowerCase()) ?? [];
  if (keyword === undefined) return [];
  const choices = rest === undefined ? keywords(keyword) : choicesFor(keyword, rest, place, study);
  if (!choices) return [];
  const { typed, items } = choices;
  const range = Range.create(place.line - 1, before.length - typed.length, place.line - 1, before.length);
  const distinct = [...new Map(items.map((item) => [item.label, item])).values()];
  return (distinct.length > MOST_ITEMS ? distinct.filter(({ label }) => label.startsWith(typed)) : distinct)
    .slice(0, MOST_ITEMS)
    .map(({ insertText, ...item }, order) => ({
      ...item,
      sortText: String(order).padStart(3, '0'),
      textEdit: { range, newText: insertText ?? item.label },
      ...(/[.:( ]$|^(method|simulator|lib)=$/.test(insertText ?? item.label) && { command: SUGGEST_AGAIN }),
    }));
}

function keywords(typed: string): Choices {
  const items = [...ANNOTATIONS].map(([label, [detail, value]]): CompletionItem => ({
    label,
    kind: Kind.Keyword,
    detail,
    documentation: { kind: 'markdown', value },
    insertText: detail.includes(' ') ? `${label} ` : label,
  }));
  return { typed, items };
}

function choicesFor(keyword: string, rest: string, place: Place, study: Study): Choices | undefined {
  const { design } = study;
  if (!design) return undefined;
  const word = /\S*$/.exec(rest)![0];
  const name = /\w*$/.exec(rest)![0];
  const parameters = (suffix = ''): CompletionItem[] =>
    [...design.netlist.top.parameters]
      // The user's own come before a PDK's thousands.
      .sort(
        ([, a], [, b]) => Number(b.statement.file === study.file) - Number(a.statement.file === study.file),
      )
      .map(([label, { token }]) => ({ label: label + suffix, kind: Kind.Variable, detail: token.text }));

  if (keyword === 'fail') return inSpec(rest, design, parameters);
  if (keyword === 'minimize') {
    const tuned = study.tunes.map((tune) => tune.name);
    const { typed, items } = inSpec(rest.replace(/ +$/, '+'), design, parameters);
    return { typed, items: [...named(tuned, Kind.Variable, 'tuned'), ...items] };
  }
  if (/\{[^}]*$/.test(rest)) {
    const sizes = keyword === 'vary' ? named(['w', 'l', 'm', 'nf'], Kind.Field, "the instance's") : [];
    return { typed: name, items: [...sizes, ...parameters()] };
  }
  if (keyword === 'estimate') return inOptions(word, study);
  if (keyword === 'corner' && rest.includes(':')) {
    const sections = [...design.netlist.root.children.values()].flatMap(({ source }) => sectionNames(source));
    if (word.startsWith('lib=')) return { typed: name, items: named(sections, Kind.Module) };
    if (word.includes('=')) return undefined;
    return { typed: name, items: [...named(['temp=', 'lib='], Kind.Keyword), ...parameters('=')] };
  }
  if (keyword === 'global') {
    const { top } = design.circuit;
    const random = [...top.block.parameters.keys()].filter((own) => top.isRedrawn(own) && !isOfGlobal(own));
    return {
      typed: word,
      items: named(
        random.map((own) => `param:${own}`),
        Kind.Field,
      ),
    };
  }
  if (keyword === 'hold' || keyword === 'correlate') {
    const instances = design.circuit.instances.map(({ scope }) => `${scope.path}.*`);
    const variables = study.variables.map((variable) => variable.name);
    return {
      typed: word,
      items: named([...variables, ...(keyword === 'hold' ? instances : [])], Kind.Field),
    };
  }
  if ((keyword !== 'vary' && keyword !== 'tune') || word.includes('=')) return undefined;
  if (keyword === 'tune' && / [-+.\d{]/.test(rest))
    return /^[-+.\d]/.test(word) ? undefined : { typed: word, items: named(['step='], Kind.Keyword) };

  const distribution = Object.entries(DISTRIBUTIONS).find(([law]) => rest.includes(` ${law} `));
  if (distribution) {
    const [law, key] = distribution;
    const [widths, more] =
      law === 'uniform'
        ? [['tol='], ['shared']]
        : [
            [`${key}=`, 'tol='],
            ['shared', 'clip='],
          ];
    return { typed: word, items: named(rest.includes('=') ? more : widths, Kind.Keyword) };
  }
  if (word.startsWith('param:')) return { typed: name, items: parameters() };
  if (word.startsWith('model:')) return inModel(word.slice('model:'.length), design);
  const { typed, items } = inPath(word, place, design);
  if (word.includes('.')) return { typed, items };
  const laws =
    keyword === 'tune' || rest.trim() === word
      ? []
      : Object.entries(DISTRIBUTIONS).map(([law, key]) => `${law} ${key}=`);
  return {
    typed,
    items: [...named(laws, Kind.Keyword), ...items, ...named(['param:', 'model:'], Kind.Keyword)],
  };
}

function inSpec(rest: string, { circuit, testbench }: Design, parameters: () => CompletionItem[]): Choices {
  const { names, nodes } = new Observables(circuit, testbench);
  const [, probe, argument] = /\b([vi])\((?:[^(),]*,)? *([^(),]*)$/.exec(rest) ?? [];
  if (probe === 'v') return { typed: argument, items: named([...nodes], Kind.Reference, 'node') };
  if (probe === 'i') {
    const paths = circuit.devices.filter(({ name }) => 'vlehrcbfg'.includes(name[0])).map(({ path }) => path);
    return { typed: argument, items: named(paths, Kind.Field) };
  }
  const typed = /\w*$/.exec(rest)![0];
  const before = rest.slice(0, rest.length - typed.length);
  if (/[\w)}] +$/.test(before) && !/ outside +$/.test(before))
    return { typed, items: named([/[<>]| outside /.test(before) ? 'max=' : 'outside'], Kind.Keyword) };
  const probes = named(['v(', 'i('], Kind.Function, 'of an operating point');
  return {
    typed,
    items: [...named([...names.keys()], Kind.Property, 'measure'), ...probes, ...parameters()],
  };
}

function inOptions(word: string, { specs, corners }: Study): Choices {
  const [key, value] = word.split('=') as [string, string | undefined];
  const flags = Object.keys(OPTION_READERS).map((option) => `${flagOf(option)}=`);
  if (value === undefined) return { typed: key, items: named(flags, Kind.Keyword) };
  const values = new Map<string, readonly string[]>([
    ['method', METHODS],
    ['simulator', SIMULATORS],
    ['spec', specs.map(({ name }) => name)],
    ['corner', corners.map(({ name }) => name)],
  ]);
  return { typed: value, items: named(values.get(key) ?? [], Kind.EnumMember) };
}

function inModel(word: string, { circuit }: Design): Choices {
  const models = modelsOf(circuit);
  const dot = word.lastIndexOf('.');
  if (dot < 0)
    return {
      typed: word,
      items: named(
        models.map(({ family }) => `${family}.`),
        Kind.Struct,
      ),
    };
  const matches = pathMatcher(word.slice(0, dot));
  const model = models.find(({ family }) => matches(family));
  const keys = [...(model?.cards[0].fields ?? []).flatMap(({ key }) => key ?? []), ...UNWRITTEN];
  const known = keys.filter((key) => model && !SELECTOR.test(key) && modelKnob(model, key));
  return { typed: word.slice(dot + 1), items: named(known, Kind.Property) };
}

/** One level of the hierarchy at a time: what lies in the path so far, and its parameters. */
function inPath(word: string, place: Place, design: Design): Choices {
  const { devices, instances } = design.circuit;
  const block = symbolsOf(design).blockAt(place);
  const base = instances.find(({ scope }) => scope.block === block)?.scope.path;
  const dot = word.lastIndexOf('.');
  const parent = [base, word.slice(0, Math.max(dot, 0))].filter(Boolean).join('.');
  const [isParent, isChild] = [pathMatcher(parent), pathMatcher(parent ? `${parent}.*` : '*')];
  const last = (path: string): string => path.slice(path.lastIndexOf('.') + 1);

  const inside = [
    ...devices
      .filter(({ path }) => isChild(path))
      .map((device) => ({ label: last(device.path) + (mainValueKnob(device) ? '' : '.'), kind: Kind.Field })),
    ...instances
      .filter(({ scope }) => isChild(scope.path))
      .map(({ scope }) => ({ label: `${last(scope.path)}.`, kind: Kind.Module, detail: scope.block.name })),
  ];
  if (dot < 0) return { typed: word, items: inside };
  const instance = instances.find(({ scope }) => isParent(scope.path));
  const wrapped = instance?.devices.length === 1 ? instance.devices[0] : undefined;
  const device = devices.find(({ path }) => isParent(path)) ?? wrapped;
  const keys = [...(instance?.scope.block.parameters.keys() ?? []), ...(device ? parametersOf(device) : [])];
  return { typed: word.slice(dot + 1), items: [...inside, ...named(keys, Kind.Property)] };
}

function parametersOf(device: Device): string[] {
  const written = [...device.fields, ...(device.model?.cards[0].fields ?? [])].flatMap(
    ({ key }) => key ?? [],
  );
  return [...UNWRITTEN, ...written].filter((key) => !SELECTOR.test(key) && deviceKnob(device, key));
}

function named(labels: readonly string[], kind: Kind, detail?: string): CompletionItem[] {
  return labels.map((label) => ({ label, kind, detail }));
}
