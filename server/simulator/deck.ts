import { modelsOf, valuesOf, type Card, type Circuit, type Field, type Model } from '../netlist/circuit';
import { drawsOf, NOMINAL, printValue, type Deferred, type Deviations, type Value } from '../netlist/value';
import type { Place } from '../protocol/diagnostic';
import type { Traits } from './traits';

export interface DeckLine {
  /** Fixed text, and the values that differ between samples. */
  parts: (string | Exclude<Value, number>)[];
  place?: Place;
}

/** The flat, pruned circuit as netlist text, with a slot for each value that varies. */
export class Deck {
  readonly lines: DeckLine[];

  constructor(circuit: Circuit, traits: Traits) {
    const devices = circuit.devices.map(({ name, fields, model, multiplier, place }) => {
      const named = fields.map((field) => (field.isModel ? { text: model?.name ?? field.text } : field));
      if (multiplier !== undefined && traits.multipliesBehavioural)
        named.push({ key: 'm', value: multiplier });
      return lineOf(name, named, place);
    });
    const models = modelsOf(circuit).flatMap((model) =>
      cardsInUse(model, traits).map(({ suffix, type, fields, place }) =>
        lineOf(`.model ${model.name}${model.singleSize ? '' : suffix} ${type}`, fields, place),
      ),
    );
    const directives = circuit.directives.map(({ keyword, fields, place }) => lineOf(keyword, fields, place));
    const parameters = liveParameters(circuit).map(({ name, initial }) =>
      lineOf('.param', [{ key: name, value: initial }]),
    );
    // With this, the deck bins as it should without the user's .spiceinit.
    if (circuit.binsPerFinger) directives.push({ parts: ['.option wnflag=1'] });
    this.lines = [{ parts: ['SigmaLens sample'] }, ...parameters, ...devices, ...models, ...directives];
  }

  /** The netlist of one sample, without its `.end`. */
  render(deviations: Deviations): string {
    return renderLines(this.lines, deviations);
  }
}

export function renderLines(lines: DeckLine[], deviations: Deviations): string {
  let text = '';
  for (const { parts } of lines) {
    for (const part of parts) text += typeof part === 'string' ? part : printValue(part, deviations);
    text += '\n';
  }
  return text;
}

export function withCommands(circuit: string, commands: string[]): string {
  return `${circuit}.control\n${commands.join('\n')}\n.endc\n.end\n`;
}

/** Where a size lies on the edge between bins, only the one that this ngspice picks needs parsing. */
export function cardsInUse({ cards, singleSize }: Model, traits: Traits): Card[] {
  if (!singleSize) return cards;
  return traits.picksLastBin ? cards.slice(-1) : cards.slice(0, 1);
}

export function lineOf(head: string, fields: Field[], place?: Place): DeckLine {
  const parts: DeckLine['parts'] = [];
  let fixed = head;
  for (const { key, text, value = NaN, glued } of fields) {
    fixed += (glued ? '' : ' ') + (key === undefined ? '' : `${key}=`);
    if (text !== undefined || typeof value === 'number' || drawsOf(value).length === 0) {
      fixed += text ?? printValue(value, NOMINAL);
    } else {
      parts.push(fixed, value);
      fixed = '';
    }
  }
  return { parts: [...parts, fixed], place };
}

function liveParameters(circuit: Circuit): Deferred[] {
  const found = new Map<string, Deferred>();
  const visit = (value: Value): void => {
    if (typeof value === 'number') return;
    if (value.kind === 'operation') value.args.forEach(visit);
    if (value.kind === 'deferred' && value.initial !== undefined) {
      visit(value.initial);
      found.set(value.name, value);
    }
  };
  valuesOf(circuit).forEach(visit);
  return [...found.values()];
}
