import {
  fieldNamed,
  modelsOf,
  parametersOf,
  type Circuit,
  type Device,
  type Instance,
} from '../../netlist/circuit';
import type { Scope } from '../../netlist/values/scope';
import { didYouMean } from '../../netlist/suggest';
import { evaluate, type Change, type Value } from '../../netlist/values/value';
import type { Annotation, Span } from '../../annotations/annotation';
import { PathIndex, pathMatcher } from '../../annotations/glob';
import type { Block } from '../../netlist/text/blocks';
import type { Statement } from '../../netlist/text/statements';
import type { Token } from '../../netlist/text/tokens';
import { parseNumber } from '../../protocol/numbers';
import {
  deviceField,
  deviceKnob,
  impliedValueKnob,
  lineDefault,
  mainValueField,
  mainValueKnob,
  modelKnob,
  type Knob,
} from './knobs';
import { whyIgnored, whyNoMainValue } from './obstacles';
import { modelField, namesOnLine } from './parameter-names';
import { reasonsOf, type PassedOver } from './passed-over';

/** One thing that a `*@vary` pattern names. */
export interface Target {
  name: string;
  nominal: number;
  isFactor?: boolean;
  /** The device that it belongs to, or the only one in its instance. */
  device?: Device;
  /** Absent for a main value. */
  parameter?: string;
  /** The device or instance whose `w`, `l`, `m` and `nf` a sigma may use. */
  size(name: string): Value | undefined;
  /** Absent for a `.param`, which must be changed while the circuit is flattened. */
  turn?(change: Change): void;
  /** Undefined for one device's use of a model's parameter, which no line holds. */
  written: () => Written | undefined;
}

/** All that one pattern matches. */
export interface Matches {
  /** Never empty: a pattern that names nothing is a problem. */
  targets: Target[];
  passedOver: PassedOver[];
}

/** A device, or an instance and the one device that it wraps. */
interface Owner {
  path: string;
  device?: Device;
  instance?: Instance;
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

  find(annotation: Annotation, span: Span): Matches {
    const pattern = annotation.qualify(span.text);
    const fail = (message: string, code = 'unknown-target'): never => {
      throw annotation.problem(code, message, span);
    };
    if (pattern.startsWith('param:'))
      return { targets: this.parameters(pattern.slice('param:'.length), fail), passedOver: [] };
    if (pattern.startsWith('model:'))
      return { targets: this.modelParameters(pattern.slice('model:'.length), fail), passedOver: [] };

    const whole = this.devices.matching(pattern);
    const main = this.mainValues(whole, this.instances.matching(pattern));
    if (main.targets.length > 0) return main;
    const [path, parameter] = splitLast(pattern);
    const [devices, instances] = [this.devices.matching(path), this.instances.matching(path)];
    if (
      whole.length > 0 ||
      (devices.length + instances.length === 0 && this.instances.matching(pattern).length > 0)
    ) {
      const advice = whole.some(({ name }) => 'rclkvibefgh'.includes(name[0]))
        ? reasonsOf(main.passedOver)
        : `Name a parameter, as in "${span.text}.${whole[0]?.name[0] === 'm' ? 'delvto' : 'PARAMETER'}".`;
      return fail(`"${span.text}" has no main value. ${advice}`);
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

  private mainValues(devices: Device[], instances: Instance[]): Matches {
    const found = devices.map((device) => {
      const field = mainValueField(device);
      const knob = mainValueKnob(device) ?? impliedValueKnob(device, this.circuit.scale);
      const written = (): Written | undefined =>
        field && lineOf(device, { token: field.token, value: field.value });
      return this.target({ name: device.path, device, written }, knob);
    });
    const targets = found.flat();
    const kinds = new Set(targets.map(({ device }) => device!.name[0]));
    const ofDevices = devices
      .filter((_, i) => found[i].length === 0)
      .map((device) => ({
        path: device.path,
        reason: whyNoMainValue(device),
        devices: [device],
        isWanted: kinds.has(device.name[0]),
      }));
    const ofInstances = instances.map(ownerOf).map(({ path, device }) => {
      const inside = this.devices.below(path);
      const alike = inside.filter(({ name }) => kinds.has(name[0]));
      return {
        path,
        reason:
          'is a subcircuit instance, which has no main value: name a parameter of it, or the devices in it',
        devices: alike.length > 0 ? alike : inside,
        isWanted: device !== undefined && alike.includes(device),
      };
    });
    return { targets, passedOver: [...ofDevices, ...ofInstances] };
  }

  private instanceParameters(
    devices: Device[],
    instances: Instance[],
    parameter: string,
    fail: Fail,
  ): Matches {
    const wrappers = instances.map(ownerOf);
    // `**` matches a wrapper and its device, which are one thing.
    const wrapped = new Set(wrappers.map(({ device }) => device));
    const owners: Owner[] = [
      ...devices.filter((device) => !wrapped.has(device)).map((device) => ({ path: device.path, device })),
      ...wrappers,
    ];
    const found = owners.map((owner) => this.parameterOf(owner, parameter));
    const targets = found.flat();
    const lacking = owners.filter((_, i) => found[i].length === 0);
    const kinds = new Set(targets.map(({ device }) => device?.name[0]));
    const ignoring = ({ device }: Owner): string | undefined => device && whyIgnored(device, parameter);
    // A glob may sweep up other kinds of device, but must not skip one of the kind that it is after.
    const unknown = lacking.find(
      (owner) => !ignoring(owner) && owner.device && kinds.has(owner.device.name[0]),
    );
    const ignored = targets.length === 0 ? lacking.find(ignoring) : undefined;
    if (ignored) fail(`${ignored.path} ${ignoring(ignored)}.`, 'unknown-nominal');
    if (unknown ?? targets.length === 0)
      fail(unknownNominal(unknown ?? lacking[0], parameter), 'unknown-nominal');

    const isAlike = (device: Device): boolean =>
      kinds.has(device.name[0]) || (kinds.has(undefined) && deviceKnob(device, parameter) !== undefined);
    const passedOver = lacking.map((owner): PassedOver => {
      const { path, device, instance } = owner;
      const inside = instance ? this.devices.below(path) : [device!];
      const alike = inside.filter(isAlike);
      const reason =
        ignoring(owner) ??
        (inside.length > 1
          ? `is an instance of several devices, with no parameter "${parameter}": name those in it, as in "x1.**.${parameter}"`
          : `has no "${parameter}"`);
      return {
        path,
        reason,
        parameter,
        devices: alike.length > 0 ? alike : inside,
        isWanted: alike.length > 0,
      };
    });
    return { targets, passedOver };
  }

  private parameterOf({ path, device, instance }: Owner, parameter: string): Target[] {
    const own = instance?.scope.block.parameters.has(parameter) ? instance.scope : undefined;
    const written = (): Written | undefined =>
      instance && (own || parameter === 'm')
        ? onInstanceLine(instance, parameter)
        : onDeviceLine(device!, parameter);
    const target = { name: `${path}.${parameter}`, device, parameter, written };
    if (own)
      return [{ ...target, nominal: evaluate(own.parameter(parameter)!), size: this.sizeOf(device, own) }];
    return device && !whyIgnored(device, parameter) ? this.target(target, deviceKnob(device, parameter)) : [];
  }

  private parameters(pattern: string, fail: Fail): Target[] {
    const { top } = this.circuit;
    const names = [...top.block.parameters.keys()];
    const matches = names.filter(pathMatcher(pattern));
    if (matches.length === 0) fail(`No top-level .param matches "${pattern}".${didYouMean(pattern, names)}`);
    return matches.map((name) => ({
      name: `param:${name}`,
      parameter: name,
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
              parametersOf(card).flatMap(({ key }) => key ?? []),
            );
        if (!knob)
          fail(
            `The nominal value of "${parameter}" in model "${model.family}" is unknown.${hint || ' Give it in the model.'}`,
            'unknown-nominal',
          );
        const { key = parameter, value } = modelField(card, parameter) ?? {};
        const written = (): Written => ({
          statement: card.statement,
          scope: model.owner,
          key,
          value,
        });
        return {
          name: `model:${model.family}.${parameter}`,
          parameter,
          size: () => undefined,
          written,
          ...knob,
        };
      }),
    );
  }

  private target(target: Omit<Target, 'nominal' | 'size'>, knob: Knob | undefined): Target[] {
    return knob ? [{ ...target, size: this.sizeOf(target.device), ...knob }] : [];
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

/** A PDK wraps each transistor in a subcircuit; what the wrapper lacks is the transistor's. */
function ownerOf(instance: Instance): Owner {
  const { scope, devices } = instance;
  return { path: scope.path, instance, device: devices.length === 1 ? devices[0] : undefined };
}

function unknownNominal({ path, device, instance }: Owner, parameter: string): string {
  if (instance && !device) {
    const inside = [
      ...instance.devices.map((own) => own.path.slice(path.length + 1)),
      ...instance.scope.block.parameters.keys(),
    ];
    return `${path} has no device or parameter "${parameter}".${didYouMean(parameter, inside) || ` Name one of its devices first, as in "${path}.*.${parameter}".`}`;
  }
  const { fields, model } = device!;
  const known = [...fields, ...(model ? parametersOf(model.cards[0]) : [])].flatMap(({ key }) => key ?? []);
  const where = model ? `on its line or in model "${model.family}"` : 'on its line';
  return `The nominal value of "${parameter}" in ${path} is unknown.${didYouMean(parameter, [...known, 'delvto']) || ` Give it ${where}.`}`;
}

function lineOf({ statement, scope }: Device, rest: Partial<Written>): Written | undefined {
  return statement && { statement, scope, ...rest };
}

function onDeviceLine(device: Device, parameter: string): Written | undefined {
  const [field, [key]] = [deviceField(device, parameter), namesOnLine(device, parameter)];
  if (field && field.key === undefined)
    return lineOf(device, { key, token: field.token, value: field.value });
  const fallback = lineDefault(device, key);
  if (!field && fallback === undefined) return undefined;
  return lineOf(device, { key: field?.key ?? key, value: field?.value, fallback: fallback?.toString() });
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
