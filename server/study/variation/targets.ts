import { fieldNamed, modelsOf, type Circuit, type Device, type Instance } from '../../netlist/circuit';
import type { Scope } from '../../netlist/values/scope';
import { didYouMean } from '../../netlist/suggest';
import { evaluate, type Change, type Value } from '../../netlist/values/value';
import type { Annotation, Span } from '../../annotations/annotation';
import { PathIndex, pathMatcher } from '../../annotations/glob';
import type { Block } from '../../netlist/text/blocks';
import type { Statement } from '../../netlist/text/statements';
import type { Token } from '../../netlist/text/tokens';
import { parseNumber } from '../../protocol/numbers';
import { deviceKnob, mainValueField, mainValueKnob, modelKnob, type Knob } from './knobs';
import { instanceDefault } from './parameter-defaults';

/** One thing that a `*@vary` pattern names. */
export interface Target {
  name: string;
  nominal: number;
  /** The device or instance whose `w`, `l`, `m` and `nf` a sigma may use. */
  size(name: string): Value | undefined;
  /** Absent for a `.param`, which must be changed while the circuit is flattened. */
  turn?(change: Change): void;
  /** Undefined for one device's use of a model's parameter, which no line holds. */
  written: () => Written | undefined;
}

/** The line on which a value stands, or could. */
export interface Written {
  statement: Statement;
  /** The top level, or the instance in whose subcircuit the line stands. */
  scope: Scope;
  key?: string;
  /** For a main value, which needs no key. */
  token?: Token;
  value?: Value;
  /** What holds if the line does not have the key. */
  fallback?: string;
}

/** Finds what patterns name in one flat circuit. */
export class Targets {
  private readonly devices: PathIndex<Device>;
  private readonly instances: PathIndex<Instance>;

  constructor(private readonly circuit: Circuit) {
    this.devices = new PathIndex(circuit.devices.map((device) => [device.path, device]));
    this.instances = new PathIndex(circuit.instances.map((instance) => [instance.scope.path, instance]));
  }

  /** Never empty: a pattern that names nothing is a problem. */
  find(annotation: Annotation, span: Span): Target[] {
    const pattern = annotation.qualify(span.text);
    const fail = (message: string, code = 'unknown-target'): never => {
      throw annotation.problem(code, message, span);
    };
    if (pattern.startsWith('param:')) return this.parameters(pattern.slice('param:'.length), fail);
    if (pattern.startsWith('model:')) return this.modelParameters(pattern.slice('model:'.length), fail);

    const whole = this.devices.matching(pattern);
    const mainValues = whole.flatMap((device) => {
      const knob = mainValueKnob(device);
      const { token, value } = mainValueField(device) ?? {};
      return this.target(device.path, device, knob, () => lineOf(device, { token, value }));
    });
    if (mainValues.length > 0) return mainValues;
    const [path, parameter] = splitLast(pattern);
    const [devices, instances] = [this.devices.matching(path), this.instances.matching(path)];
    if (
      whole.length > 0 ||
      (devices.length + instances.length === 0 && this.instances.matching(pattern).length > 0)
    ) {
      return fail(
        `"${span.text}" has no main value. Name a parameter, as in "${span.text}.${whole[0]?.name[0] === 'm' ? 'delvto' : 'PARAMETER'}".`,
      );
    }
    if (devices.length + instances.length === 0) {
      const paths = [...this.devices.keys(), ...this.instances.keys()];
      const hint =
        didYouMean(pattern, paths) ||
        didYouMean(
          pattern,
          paths.map((known) => `${known}.${parameter}`),
        );
      return fail(
        `No device or instance matches "${span.text}".${hint || ' "*" stays within one level of the hierarchy, and "**" spans several.'}`,
      );
    }
    return this.instanceParameters(devices, instances, parameter, fail);
  }

  private instanceParameters(
    devices: Device[],
    instances: Instance[],
    parameter: string,
    fail: Fail,
  ): Target[] {
    const owners = [
      ...devices.map((device) => ({ path: device.path, device, own: undefined, instance: undefined })),
      // A PDK wraps each transistor in a subcircuit; what the wrapper lacks is the transistor's.
      ...instances.map((instance) => ({
        instance,
        path: instance.scope.path,
        device: instance.devices.length === 1 ? instance.devices[0] : undefined,
        own: instance.scope.block.parameters.has(parameter) ? instance.scope : undefined,
      })),
    ];
    const found = owners.map(({ path, device, own, instance }) => {
      const name = `${path}.${parameter}`;
      const written = (): Written | undefined =>
        instance && (own || parameter === 'm')
          ? onInstanceLine(instance, parameter)
          : onDeviceLine(device!, parameter);
      if (own)
        return [
          { name, nominal: evaluate(own.parameter(parameter)!), size: this.sizeOf(device, own), written },
        ];
      return device ? this.target(name, device, deviceKnob(device, parameter), written) : [];
    });
    // A glob may sweep up other kinds of device, but must not skip one of the kind that it is after.
    const kinds = new Set(owners.filter((_, i) => found[i].length > 0).map(({ device }) => device?.name[0]));
    const lacking = owners.find(
      ({ device }, i) => found[i].length === 0 && (kinds.size === 0 || (device && kinds.has(device.name[0]))),
    );
    if (!lacking) return found.flat();
    const { path, device, instance } = lacking;
    if (instance && !device) {
      const inside = [
        ...instance.devices.map((own) => own.path.slice(path.length + 1)),
        ...instance.scope.block.parameters.keys(),
      ];
      return fail(
        `${path} has no device or parameter "${parameter}".${didYouMean(parameter, inside) || ` Name one of its devices first, as in "${path}.*.${parameter}".`}`,
        'unknown-nominal',
      );
    }
    const known = [...(device?.fields ?? []), ...(device?.model?.cards[0].fields ?? [])].flatMap(
      ({ key }) => key ?? [],
    );
    const hint = didYouMean(parameter, [...known, 'delvto']);
    const where = device?.model ? `on its line or in model "${device.model.family}"` : 'on its line';
    return fail(
      `The nominal value of "${parameter}" in ${path} is unknown.${hint || ` Give it ${where}.`}`,
      'unknown-nominal',
    );
  }

  private parameters(pattern: string, fail: Fail): Target[] {
    const { top } = this.circuit;
    const names = [...top.block.parameters.keys()];
    const matches = names.filter(pathMatcher(pattern));
    if (matches.length === 0) fail(`No top-level .param matches "${pattern}".${didYouMean(pattern, names)}`);
    return matches.map((name) => ({
      name: `param:${name}`,
      nominal: evaluate(top.parameter(name)!),
      size: () => undefined,
      written: () => ({
        statement: top.block.parameters.get(name)!.statement,
        scope: top,
        key: name,
        value: top.parameter(name),
      }),
    }));
  }

  private modelParameters(pattern: string, fail: Fail): Target[] {
    const [family, parameter] = splitLast(pattern);
    if (!family) fail(`Name a parameter of the model, as in "model:${pattern}.vth0".`);
    const used = modelsOf(this.circuit);
    const matches = pathMatcher(family);
    const models = used.filter((model) => matches(model.family));
    if (models.length === 0) {
      fail(
        `No device uses a model that matches "${family}".${didYouMean(
          family,
          used.map((model) => model.family),
        )}`,
      );
    }
    // Each bin has its own nominal, and so its own sigma where that is a percentage.
    return models.flatMap((model) =>
      model.cards.map((card) => {
        const knob = modelKnob({ ...model, cards: [card] }, parameter);
        const hint = knob
          ? ''
          : didYouMean(
              parameter,
              card.fields.flatMap(({ key }) => key ?? []),
            );
        if (!knob)
          fail(
            `The nominal value of "${parameter}" in model "${model.family}" is unknown.${hint || ' Give it in the model.'}`,
            'unknown-nominal',
          );
        const { value } = fieldNamed(card.fields, parameter) ?? {};
        const written = (): Written => ({
          statement: card.statement,
          scope: model.owner,
          key: parameter,
          value,
        });
        return { name: `model:${model.family}.${parameter}`, size: () => undefined, written, ...knob };
      }),
    );
  }

  private target(name: string, device: Device, knob: Knob | undefined, written: Target['written']): Target[] {
    return knob ? [{ name, size: this.sizeOf(device), written, ...knob }] : [];
  }

  private sizeOf(device: Device | undefined, scope?: Scope): Target['size'] {
    return (name) => {
      if (!/^(w|l|m|nf)$/.test(name)) return undefined;
      const value = (device && fieldNamed(device.fields, name)?.value) ?? scope?.parameter(name);
      if (name === 'm' || name === 'nf') return evaluate(value ?? 1);
      return value === undefined ? undefined : evaluate(value) * this.circuit.scale;
    };
  }
}

function lineOf({ statement, scope }: Device, rest: Partial<Written>): Written | undefined {
  return statement && { statement, scope, ...rest };
}

function onDeviceLine(device: Device, key: string): Written | undefined {
  const [field, fallback] = [fieldNamed(device.fields, key), instanceDefault(device.name[0], key)];
  if (!field && fallback === undefined) return undefined;
  return lineOf(device, { key, value: field?.value, fallback: fallback?.toString() });
}

function onInstanceLine({ statement, scope }: Instance, key: string): Written {
  const fallback = scope.block.parameters.has(key) ? plainDefault(key, scope.block) : '1';
  return { statement, scope: scope.parent!, key, value: scope.parameter(key), fallback };
}

/** A subcircuit's default, if it is a number. */
export function plainDefault(name: string, { parameters }: Block): string | undefined {
  const { text } = parameters.get(name)!.token;
  return parseNumber(text) === undefined ? undefined : text;
}

type Fail = (message: string, code?: string) => never;

function splitLast(pattern: string): [path: string, last: string] {
  const dot = pattern.lastIndexOf('.');
  return [pattern.slice(0, Math.max(0, dot)), pattern.slice(dot + 1)];
}
