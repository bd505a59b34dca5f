// ngspice gives an instance its parameters one after another, so a value on an X line sees only those set before it.
import { parseNumber } from '../../protocol/numbers';
import type { Block, Definition } from '../text/blocks';

const orders = new WeakMap<Block, string[]>();

/** Plain numbers come first. The rest follow the order in which the subcircuit's own definitions need each other. */
export function isSetBefore(
  name: string,
  other: string,
  block: Block,
  given: Map<string, Definition>,
  isMacro: (name: string) => boolean,
): boolean {
  const { text } = (given.get(name) ?? block.parameters.get(name)!).token;
  if (parseNumber(text.replace(/[{}' ]/g, '')) !== undefined) return true;
  if (!orders.has(block)) orders.set(block, orderOf(block, isMacro));
  const order = orders.get(block)!;
  return order.indexOf(name) < order.indexOf(other);
}

function orderOf({ parameters }: Block, isMacro: (name: string) => boolean): string[] {
  const levels = new Map<string, number>();
  const levelOf = (name: string): number => {
    if (levels.has(name)) return levels.get(name)!;
    levels.set(name, 0);
    const words = parameters.get(name)!.token.text.match(/(?<![\w.])[a-z_]\w*/g) ?? [];
    const needed = words.filter((word) => word !== name && parameters.has(word));
    // A macro is written out before the sorting, so it is no level of its own.
    const level = Math.max(0, ...needed.map((word) => levelOf(word) + Number(!isMacro(word))));
    levels.set(name, level);
    return level;
  };
  return [...parameters.keys()].sort((a, b) => levelOf(a) - levelOf(b));
}
