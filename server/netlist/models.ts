import { parseNumber } from '../protocol/numbers';
import { binsHolding, binsKeptForInstance, EDGE_TOLERANCE, type Size, type Span } from './bins';
import { assignmentsOf, type ModelCard } from './text/blocks';
import {
  fieldNamed,
  parametersOf,
  type Card,
  type Device,
  type Field,
  type Instance,
  type Model,
} from './circuit';
import { readField } from './fields';
import { NetlistProblem, type Problems } from './problems';
import type { Use } from './values/folding';
import type { Scope } from './values/scope';
import { placeOf, type Statement } from './text/statements';
import { isPunctuation, tokensOf } from './text/tokens';
import { drawsOf, evaluate, isDeferred, operate, type Draw, type Value } from './values/value';

/** A model name as one device sees it: the cards, and the instance that they belong to. */
export interface Family {
  name: string;
  owner: Scope;
  cards: ModelCard[];
}

export interface BinningRules {
  scale: number;
  /** Bins go by the width of one finger. */
  perFinger: boolean;
  hspice: boolean;
  keepsAllBins: boolean;
}

export function findFamily(name: string, scope: Scope): Family | undefined {
  for (let block: Scope['block'] | undefined = scope.block; block; block = block.outer) {
    let owner: Scope | undefined = scope;
    while (owner && owner.block !== block) owner = owner.parent;
    const [, base = name, bin] = block.models.has(name) ? [] : (/^(.+)(\.\d+)$/.exec(name) ?? []);
    const active = block.models.get(base)?.filter((card) => owner?.isActive(card.branch)) ?? [];
    const exact = active.find(({ suffix }) => suffix === (bin ?? ''));
    // Where a condition is left to ngspice, the card of either branch may be the one.
    const rivals = active.filter(
      (card) =>
        card === exact || (card.branch && card.suffix === exact?.suffix && card.branch !== exact.branch),
    );
    const cards = exact ? rivals.map((card) => ({ ...card, suffix: '' })) : bin ? [] : active;
    if (owner && cards.length > 0) return { name, owner, cards };
  }
  return undefined;
}

/** Gives each device its model, with only the cards that can matter. */
export function attachModels(
  families: Map<Device, Family>,
  instances: Map<Scope, Instance>,
  rules: BinningRules,
  problems: Problems,
): void {
  const users = new Map<string, { family: Family; devices: Device[] }>();
  for (const [device, family] of families) {
    const name = family.owner.path ? `${family.owner.path}:${family.name}` : family.name;
    if (!users.has(name)) users.set(name, { family, devices: [] });
    users.get(name)!.devices.push(device);
  }
  for (const [name, { family, devices }] of users) {
    problems.attempt(() => {
      const model = buildModel(name, family, devices, instances.get(family.owner), rules);
      for (const device of devices) device.model = model;
    });
  }
}

function buildModel(
  name: string,
  family: Family,
  devices: Device[],
  instance: Instance | undefined,
  rules: BinningRules,
): Model {
  const { owner } = family;
  const binned = family.cards[0].suffix !== '';
  const sizes = new Map(
    binned ? devices.map((device) => [JSON.stringify(sizeOf(device, rules)), device]) : [],
  );
  const varies =
    binned && devices.some((device) => ['w', 'l'].some((key) => drawsOf(lengthOf(device, key)).length > 0));
  const thinned = binned && instance && rules.hspice ? thinnedBins(family, instance, rules) : undefined;

  const isOpen =
    rules.keepsAllBins ||
    devices.some((device) => ['w', 'l', 'nf'].some((key) => isDeferred(lengthOf(device, key))));
  const kept = new Set(binned && !isOpen ? [] : family.cards);
  for (const device of isOpen ? [] : sizes.values()) {
    const size = sizeOf(device, rules);
    const bins = binsHolding((!varies && thinned) || family.cards, size, owner);
    if (bins.length === 0) throw noBin(device, family, size, instance, rules);
    for (const bin of bins) kept.add(bin);
  }

  // A lone device is in one bin at a time, so its bins can share their draws.
  const sharedDraws = devices.length === 1 ? new Map<string, Draw>() : undefined;
  const prefix = !instance
    ? `model:${family.name}`
    : instance.devices.length === 1
      ? owner.path
      : `${owner.path}.${family.name}`;
  const cards = family.cards
    .filter((card) => kept.has(card))
    .map((card) =>
      readCard(card, owner, sharedDraws || !binned ? prefix : prefix + card.suffix, sharedDraws),
    );
  if (varies && thinned) cards.forEach(openUpperEdges);
  return {
    name,
    family: family.name,
    cards,
    singleSize: sizes.size <= 1 && !varies && !(binned && isOpen),
    owner,
  };
}

/** PSpice's "a kind of". */
const KIND_OF = /^\.model +\S+ +ako: *(\S+)/;

function readCard(
  { statement, suffix }: ModelCard,
  owner: Scope,
  prefix: string,
  shared?: Map<string, Draw>,
  heirs: Statement[] = [],
): Card {
  const [, , type, ...tokens] = tokensOf(statement);
  const place = placeOf(statement);
  owner.screen(statement);
  owner.context.screenValues(statement, tokens);
  const useOf = (key: string): Use => {
    const site = { name: `${prefix}.${key}`, place: owner.parent ? owner.place : place };
    let count = 0;
    const draw: Use['draw'] = (distribution) => {
      const id = `${key} ${distribution} ${count++}`;
      const made = shared?.get(id) ?? { kind: 'draw', distribution, site };
      shared?.set(id, made);
      return made;
    };
    return { site, draw };
  };
  const fields = tokens
    .filter((token) => !isPunctuation(token))
    .map((token): Field => ({
      ...readField(statement, token, owner, () => useOf(token.key ?? 'value')),
      glued: token.glued && !token.key && /^[\]{']/.test(token.text),
    }));
  const family = findFamily(KIND_OF.exec(statement.text)?.[1] ?? '', owner);
  const lineage = [...heirs, statement];
  const base =
    family && !lineage.includes(family.cards[0].statement)
      ? readCard(family.cards[0], owner, prefix, undefined, lineage)
      : undefined;
  const card = { suffix, type: type?.text ?? '', statement, fields, place, base };
  if (base && heirs.length === 0) withholdForInheritedDraws(card, owner.context.problems);
  return card;
}

/** ngspice copies the text, and so draws anew for each model that inherits it. No line of ours holds that draw. */
function withholdForInheritedDraws(card: Card, problems: Problems): void {
  const all = parametersOf(card);
  const drawn = parametersOf(card.base!).find(
    (field) =>
      field === fieldNamed(all, field.key ?? '') &&
      drawsOf(field.value ?? 0).some(({ origins }) => origins?.some(({ token }) => token === field.token)),
  );
  if (!drawn) return;
  const message = `This model inherits a random "${drawn.key}" through AKO:, which cannot be drawn for it. Write that parameter on this line too.`;
  problems.withhold(card.place, 'not-varied', message);
}

function lengthOf(device: Device, key: string): Value {
  return fieldNamed(device.fields, key)?.value ?? NaN;
}

/** No estimate reaches further than this many sigmas along one variable. */
const REACH = 9;

function sizeOf(device: Device, { scale, perFinger }: BinningRules): Size {
  const span = (length: Value): Span => {
    const nominal = evaluate(length);
    const extremes = drawsOf(length).flatMap((draw) => {
      const reach = draw.distribution === 'normal' ? REACH : 1;
      return [reach, -reach].map((to) => evaluate(length, (other) => (other === draw ? to : 0)) - nominal);
    });
    const below = Math.hypot(...extremes.filter((change) => change < 0));
    const above = Math.hypot(...extremes.filter((change) => change > 0));
    return [(nominal - below) * scale, (nominal + above) * scale];
  };
  const fingers = perFinger ? (fieldNamed(device.fields, 'nf')?.value ?? 1) : 1;
  return { w: span(operate('/', lengthOf(device, 'w'), fingers)), l: span(lengthOf(device, 'l')) };
}

function thinnedBins(
  { cards, owner }: Family,
  { statement }: Instance,
  rules: BinningRules,
): ModelCard[] | undefined {
  const given = assignmentsOf(statement);
  const [w, l, nf] = ['w', 'l', 'nf'].map((key) => parseNumber(given.get(key)?.token.text ?? ''));
  if (!w || !l) return undefined;
  const scaled = (length: number): number => Math.fround(Math.fround(rules.scale) * Math.fround(length));
  return binsKeptForInstance(
    cards,
    Math.fround(scaled(w) / ((rules.perFinger && nf) || 1)),
    scaled(l),
    owner,
  );
}

/** Makes a size on an edge fall into the upper bin, as it does when ngspice thins the bins. */
function openUpperEdges(card: Card): void {
  card.fields = card.fields.map((field) =>
    field.key === 'wmax' || field.key === 'lmax'
      ? { key: field.key, value: operate('-', field.value ?? NaN, 1.001 * EDGE_TOLERANCE) }
      : field,
  );
}

function noBin(
  device: Device,
  family: Family,
  size: Size,
  instance: Instance | undefined,
  rules: BinningRules,
): NetlistProblem {
  const [w, l] = [size.w, size.l].map(([low, high]) => Number((((low + high) / 2) * 1e6).toPrecision(4)));
  const fingers = evaluate(fieldNamed(device.fields, 'nf')?.value ?? 1);
  const remedy =
    fingers > 1 && !rules.perFinger
      ? 'To bin by the width of one finger, put "set ngbehavior=hsa" in .spiceinit.'
      : `Check w and l${rules.scale === 1 ? '' : `, which .option scale multiplies by ${rules.scale}`}.`;
  const message = `No bin of model "${family.name}" holds ${device.path} with w = ${w} µm and l = ${l} µm. ${remedy}`;
  return new NetlistProblem(
    instance?.devices.length === 1 ? instance.scope.place : device.place,
    'no-bin',
    message,
  );
}
