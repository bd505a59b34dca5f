import { parseNumber } from '../protocol/numbers';
import {
  assignmentsOf,
  findSubcircuit,
  leadingWords,
  visibleNames,
  type Block,
  type Item,
} from './text/blocks';
import { fieldNamed, type Circuit, type Device, type Field, type Instance } from './circuit';
import type { Probe } from './values/expression';
import { refuseRunawayExpansion, tooManyInstances } from './screening/runaway';
import { withoutHooks } from './screening/reach';
import { Reading, type ReadingOptions } from './reading';
import { deviceName, nodeName, renameProbe, type Surroundings } from './names';
import type { Netlist } from './netlist';
import { readField, verbatim } from './fields';
import { LIMITS } from './screening/limits';
import { attachModels, findFamily, type Family } from './models';
import { isDeviceLetter, needsModel, rolesOf } from './pins';
import { LimitExceeded, NetlistProblem } from './problems';
import { rkmValue } from './rkm';
import { Scope } from './values/scope';
import type { SpiceInit } from './text/spiceinit';
import { placeOf, type Statement } from './text/statements';
import { tokensOf, type Token } from './text/tokens';
import { evaluate, operate, type Value } from './values/value';

export interface FlattenOptions extends ReadingOptions {
  /** A command may change a size, so no bin can be ruled out. */
  keepsAllBins: boolean;
}

/** Expands a netlist into one flat circuit, with the names that ngspice would give. */
export function flatten(netlist: Netlist, options: FlattenOptions): Circuit {
  const { file, top, init } = netlist;
  const context = new Reading(netlist, options);
  refuseRunawayExpansion(top, context);
  const circuit = new Flattener(new Scope(top, '', { file, line: 1 }, context), context, options).run(init);
  // Annotations are read later, in this circuit's scopes.
  return Object.defineProperty(circuit, 'dependsOnEdition', { get: () => context.dependsOnEdition });
}

/** One instance while it is being expanded. */
interface Level extends Surroundings {
  instance?: Instance;
  /** The X line's `m=`, where the subcircuit has no parameter of that name. */
  multiplier?: Value;
  depth: number;
}

/** Directives that only ask for output, or that flattening uses up. */
const DROPPED = new Set([
  '.end',
  '.title',
  '.global',
  '.print',
  '.plot',
  '.width',
  '.backanno',
  '.protect',
  '.unprotect',
]);
/** The devices that ngspice gives a subcircuit's `m=`. */
const MULTIPLIED = 'cdfgijlmnqrxz';

const LOGIC_LABEL = /^(logic|boolean|pindly|tristate|width|freq|setup_hold|general):/;

const INCLUDE_IT = ' Include the file that defines it, or correct the name.';

class Flattener {
  private readonly circuit: Circuit;
  private readonly families = new Map<Device, Family>();
  private readonly paths = new Set<string>();
  private readsAsLtspice = false;

  constructor(
    top: Scope,
    private readonly context: Reading,
    private readonly options: FlattenOptions,
  ) {
    this.circuit = {
      top,
      instances: [],
      devices: [],
      directives: [],
      annotations: [],
      scale: 1,
      binsPerFinger: false,
      dependsOnEdition: false,
      doubts: context.doubts,
    };
  }

  run(init: SpiceInit): Circuit {
    const { circuit } = this;
    this.readsAsLtspice = init.behavior.includes('lt');
    const globals = new Set(['0', ...globalsOf(circuit.top.block)]);
    this.expand({ scope: circuit.top, ports: new Map(), globals, depth: 0 });

    const options = circuit.directives
      .filter(({ keyword }) => keyword.startsWith('.opt'))
      .flatMap(({ fields }) => fields);
    const option = (name: string): number | undefined => {
      const value = fieldNamed(options, name)?.value;
      return value === undefined ? parseNumber(init.variables.get(name) ?? '') : evaluate(value);
    };
    circuit.scale = option('scale') ?? 1;
    const { hspice } = this.context;
    const perFinger = (option('wnflag') ?? Number(hspice || init.behavior.includes('spe'))) !== 0;
    circuit.binsPerFinger = perFinger;
    const instances = new Map(circuit.instances.map((instance) => [instance.scope, instance]));
    attachModels(
      this.families,
      instances,
      { scale: circuit.scale, perFinger, hspice, keepsAllBins: this.options.keepsAllBins },
      this.context.problems,
    );
    return circuit;
  }

  private expand(level: Level): void {
    const { scope } = level;
    const { problems } = this.context;
    const items = scope.block.items.filter(({ branch }) => problems.attempt(() => scope.isActive(branch)));
    const isLone = level.instance !== undefined && items.filter(isDevice).length === 1;
    for (const { statement } of items) {
      problems.attempt(() => {
        this.context.screen(statement);
        if (statement.kind === 'annotation') this.circuit.annotations.push({ statement, scope });
        else if (statement.keyword[0] === '.') this.addDirective(statement, level);
        else if (statement.keyword[0] === 'x') this.addInstance(statement, level);
        else this.addDevice(statement, level, isLone);
      });
    }
  }

  private addInstance(statement: Statement, level: Level): void {
    const words = leadingWords(statement);
    const named = words.pop();
    const place = placeOf(statement);
    const block = named && findSubcircuit(named.text, level.scope.block);
    if (!named || !block) {
      const message = `No subcircuit is named "${named?.text ?? ''}".${this.context.problems.hint(named?.text ?? '', () => visibleNames(level.scope.block, 'subcircuits')) || INCLUDE_IT}`;
      throw new NetlistProblem(placeOf(statement, named), 'unknown-subcircuit', message);
    }
    if (words.length !== block.ports.length) {
      const message = `"${block.name}" has ${block.ports.length} ports (${block.ports.join(' ')}), but ${words.length} nodes are given.`;
      this.context.object(new NetlistProblem(place, 'port-count', message));
    }
    for (let outer: Scope | undefined = level.scope; outer; outer = outer.parent) {
      if (outer.block === block)
        throw new NetlistProblem(
          place,
          'subcircuit-cycle',
          `"${block.name}" contains itself. Remove this instance.`,
        );
    }
    if (level.depth >= LIMITS.subcircuitDepth) {
      throw new LimitExceeded(
        place,
        'too-large',
        `Subcircuits nest more than ${LIMITS.subcircuitDepth} deep.`,
      );
    }

    this.context.screenValues(
      statement,
      tokensOf(statement).filter(({ start }) => start > named.start),
    );
    const given = assignmentsOf(statement);
    const scope = new Scope(block, this.claimPath(statement, level), place, this.context, level.scope, given);
    const m = given.get('m');
    const own = m && level.scope.resolve(m, { site: { name: `${scope.path}.m`, place } });
    const multiplier = this.multiply(own, level.multiplier);
    const nodes = words.map(({ text }) => nodeName(text, level));
    const instance = { scope, statement, nodes, devices: [] };
    this.circuit.instances.push(instance);
    if (block.parameters.has('m') && level.multiplier !== undefined) scope.set('m', multiplier!);
    this.expand({
      scope,
      instance,
      globals: level.globals,
      // Of two ports of one name, ngspice connects the first.
      ports: new Map(block.ports.map((port, i) => [port, nodes[i] ?? port] as const).reverse()),
      multiplier: block.parameters.has('m') ? undefined : multiplier,
      depth: level.depth + 1,
    });
  }

  private addDevice(statement: Statement, level: Level, isLone: boolean): void {
    const { scope } = level;
    const letter = statement.keyword[0];
    const place = placeOf(statement);
    if (!isDeviceLetter(letter)) {
      const message = `"${statement.keyword}" is neither a device nor a directive. Start a comment with "*".`;
      return this.context.object(new NetlistProblem(place, 'bad-statement', message));
    }
    const tokens = tokensOf(statement).slice(1);
    const roles = rolesOf(letter, tokens, (name) => findFamily(name, scope) !== undefined);
    this.context.screenValues(
      statement,
      tokens.filter((token) => !roles.has(token)),
    );
    const path = this.claimPath(statement, level);
    const device: Device = {
      path,
      name: deviceName(statement.keyword, level),
      nodes: [],
      fields: [],
      statement,
      scope,
      place,
    };
    const rename = (probe: Probe): Probe => renameProbe(probe, level);
    let family: Family | undefined;
    // From a label such as LOGIC: on, the names are PSpice's signals, not parameters.
    const logic = letter === 'u' ? tokens.find(({ text }) => LOGIC_LABEL.test(text)) : undefined;

    device.fields = tokens.map((token): Field => {
      const { text, glued, key } = token;
      if (logic && token.start >= logic.start) return verbatim(statement, token);
      const role = roles.get(token);
      if (role === 'device') return { text: deviceName(text, level), glued };
      if (role === 'model') {
        family = findFamily(text, scope);
        return { text, token, isModel: true };
      }
      if (role === 'node') {
        // XSPICE wraps its ports in brackets and inverts them with a tilde.
        const [, before = '', node = text, after = ''] =
          (letter === 'a' && /^([[~]*)(.*?)(\]*)$/.exec(text)) || [];
        device.nodes.push(nodeName(node, level));
        return { text: before + device.nodes.at(-1)! + after, glued };
      }
      const isCoded =
        'rcl'.includes(letter) && token === tokens[2] && key === undefined && !scope.defines(text);
      const coded = isCoded ? rkmValue(text, letter, this.readsAsLtspice) : undefined;
      if (coded !== undefined) return { text, glued, token, value: coded };
      // The one device of a PDK's wrapper goes by the instance's name.
      const name = key === undefined ? path : `${isLone ? scope.path : path}.${key}`;
      return readField(statement, token, scope, () => ({
        site: { name, place: isLone ? scope.place : place },
        rename,
      }));
    });

    if (family) this.families.set(device, family);
    // Translated from PSpice, a U device is logic, whose models may be ngspice's own.
    else if (needsModel(letter) && !(letter === 'u' && this.context.translates))
      this.context.object(
        unknownModel(statement, tokens, (name) =>
          this.context.problems.hint(name, () => visibleNames(scope.block, 'models')),
        ),
      );
    this.applyMultiplier(device, level.multiplier);
    this.circuit.devices.push(device);
    level.instance?.devices.push(device);
  }

  private applyMultiplier(device: Device, multiplier: Value | undefined): void {
    if (multiplier === undefined) return;
    if (device.name[0] === 'b' && fieldNamed(device.fields, 'i')) device.multiplier = multiplier;
    if (!MULTIPLIED.includes(device.name[0])) return;
    const value = this.multiply(fieldNamed(device.fields, 'm')?.value, multiplier);
    device.fields = [...device.fields.filter(({ key }) => key !== 'm'), { key: 'm', value }];
  }

  /** Only in HSPICE mode do nested multipliers multiply; otherwise the outer replaces the inner. */
  private multiply(own: Value | undefined, outer: Value | undefined): Value | undefined {
    return own !== undefined && outer !== undefined && this.context.hspice
      ? operate('*', own, outer)
      : (outer ?? own);
  }

  private addDirective(statement: Statement, level: Level): void {
    const { keyword } = statement;
    if (DROPPED.has(keyword)) return;
    const place = placeOf(statement);
    const written = tokensOf(statement).slice(1);
    const tokens = this.options.allowShell
      ? written
      : withoutHooks(statement, written, this.context.problems);
    this.context.screenValues(statement, tokens);
    const isMeasure = keyword.startsWith('.meas');
    const use = { rename: (probe: Probe) => renameProbe(probe, level), lenient: isMeasure };
    let probe: string | undefined;

    const fields = tokens.map((token, i): Field => {
      const { text, glued } = token;
      const before = tokens[i - 1]?.text;
      if (text === '(' && /^(v(db|[mpri])?|i)$/.test(before ?? '')) probe = before;
      else if (text === ')') probe = undefined;
      else if (probe && text !== ',')
        return { glued, text: probe === 'i' ? deviceName(text, level) : nodeName(text, level) };
      // What follows `v(a)=` is a value like any that follows a key.
      const asValue = before === '=' ? { ...token, key: '' } : token;
      // Bare words of a directive are names of nodes, sources and measures.
      const isName = asValue.key === undefined && /^[a-z_]/.test(text) && !/^\.(tran|ac|temp)$/.test(keyword);
      if (isName) return verbatim(statement, token);
      const site = { name: `${keyword.slice(1)}:${place.line}`, place };
      return { ...readField(statement, asValue, level.scope, () => ({ ...use, site })), key: token.key };
    });
    this.circuit.directives.push({
      keyword,
      statement,
      scope: level.scope,
      isTopLevel: !level.instance,
      fields,
      place,
    });
  }

  private claimPath(statement: Statement, { scope }: Level): string {
    const path = scope.path ? `${scope.path}.${statement.keyword}` : statement.keyword;
    // Where a condition is left to ngspice, both of its branches are here.
    if (this.paths.has(path) && !this.context.doubts.some(({ code }) => code === 'open-condition')) {
      const message = `"${statement.keyword}" is already used. Give each device its own name.`;
      this.context.object(new NetlistProblem(placeOf(statement), 'duplicate-name', message));
    }
    if (this.paths.add(path).size > LIMITS.instances) throw tooManyInstances(statement);
    return path;
  }
}

/** A `.global` line holds wherever it stands. */
function globalsOf({ items, subcircuits }: Block): string[] {
  const own = items.flatMap(({ statement }) =>
    statement.keyword === '.global' ? leadingWords(statement) : [],
  );
  return [...own.map(({ text }) => text), ...[...subcircuits.values()].flatMap(globalsOf)];
}

function isDevice({ statement }: Item): boolean {
  return statement.kind === 'card' && !'.x'.includes(statement.keyword[0]);
}

function unknownModel(statement: Statement, tokens: Token[], hint: (name: string) => string): NetlistProblem {
  const word = tokens.findLast(
    ({ key, text }) =>
      key === undefined && /^\w/.test(text) && parseNumber(text) === undefined && text !== 'off',
  );
  const message = `${statement.keyword} needs a model, but no .model is named "${word?.text ?? ''}".${hint(word?.text ?? '') || INCLUDE_IT}`;
  return new NetlistProblem(placeOf(statement, word), 'unknown-model', message);
}
