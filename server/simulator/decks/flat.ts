import { modelsOf, type Card, type Circuit, type Field, type Model } from '../../netlist/circuit';
import { drawsOf, NOMINAL, printValue } from '../../netlist/values/value';
import type { Place } from '../../protocol/diagnostic';
import type { Deck, DeckLine } from './lines';

/** The flat circuit, with only the model bins that are in use. */
/** How the ngspice at hand chooses among bins. */
export interface Binning {
  /** Of the bins that share an edge it takes the last written, not the first. */
  picksLastBin: boolean;
}

export function flatDeck(circuit: Circuit, binning: Binning): Deck {
  const devices = circuit.devices.map(({ name, fields, model, place }) =>
    lineOf(
      name,
      fields.map((field) => (field.isModel ? { text: model?.name ?? field.text } : field)),
      place,
    ),
  );
  const models = modelsOf(circuit).flatMap((model) =>
    cardsInUse(model, binning).map(({ suffix, type, fields, place }) =>
      lineOf(`.model ${model.name}${model.singleSize ? '' : suffix} ${type}`, fields, place),
    ),
  );
  const directives = circuit.directives.map(({ keyword, fields, place }) => lineOf(keyword, fields, place));
  // With this, the deck bins as it should without the user's .spiceinit.
  if (circuit.binsPerFinger) directives.push({ parts: ['.option wnflag=1'] });
  return [{ parts: ['SigmaLens sample'] }, ...devices, ...models, ...directives];
}

/** Where a size lies on the edge between bins, only the one that this ngspice picks needs parsing. */
export function cardsInUse({ cards, singleSize }: Model, binning: Binning): Card[] {
  if (!singleSize) return cards;
  return binning.picksLastBin ? cards.slice(-1) : cards.slice(0, 1);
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
