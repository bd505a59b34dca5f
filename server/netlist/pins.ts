import { isPunctuation, type Token } from './text/tokens';

/** What a word of a device line refers to. Other words are values or keywords. */
export type Role = 'node' | 'device' | 'model';

interface Layout {
  nodes: number;
  /** Names of other devices that follow the nodes. */
  devices?: number;
  /** `afterNodes`: the device may have more nodes than the least, and its model ends them. */
  model?: 'required' | 'optional' | 'afterNodes';
}

const LAYOUTS: Record<string, Layout | undefined> = {
  b: { nodes: 2 },
  c: { nodes: 2, model: 'optional' },
  d: { nodes: 2, model: 'afterNodes' },
  e: { nodes: 4 },
  f: { nodes: 2, devices: 1 },
  g: { nodes: 4 },
  h: { nodes: 2, devices: 1 },
  i: { nodes: 2 },
  j: { nodes: 3, model: 'required' },
  k: { nodes: 0, devices: 2 },
  l: { nodes: 2, model: 'optional' },
  m: { nodes: 3, model: 'afterNodes' },
  n: { nodes: 1, model: 'afterNodes' },
  o: { nodes: 4, model: 'required' },
  p: { nodes: 4, model: 'afterNodes' },
  q: { nodes: 3, model: 'afterNodes' },
  r: { nodes: 2, model: 'optional' },
  s: { nodes: 4, model: 'required' },
  t: { nodes: 4 },
  u: { nodes: 3, model: 'required' },
  v: { nodes: 2 },
  w: { nodes: 2, devices: 1, model: 'required' },
  y: { nodes: 4, model: 'required' },
  z: { nodes: 3, model: 'required' },
};

export function isDeviceLetter(letter: string): boolean {
  return letter === 'a' || letter in LAYOUTS;
}

export function needsModel(letter: string): boolean {
  const model = LAYOUTS[letter]?.model;
  return letter === 'a' || (model !== undefined && model !== 'optional');
}

/** The roles of the tokens that follow a device's name. */
export function rolesOf(
  letter: string,
  tokens: Token[],
  isModel: (name: string) => boolean,
): Map<Token, Role> {
  let words = tokens.filter((token) => token.key === undefined && !isPunctuation(token));
  if (letter === 'a') return codeModelRoles(words, isModel);
  let layout = LAYOUTS[letter]!;

  if ('efgh'.includes(letter)) {
    const form = words[2]?.text ?? '';
    if (form === 'poly') {
      const inputs = Number(words[3]?.text) || 0;
      layout = layout.devices ? { nodes: 2, devices: inputs } : { nodes: 2 + 2 * inputs };
      words = words.toSpliced(2, 2);
    } else if (/^[vc]c[vc]s$/.test(form)) {
      words = words.toSpliced(2, 1);
    } else if (/^(value|vol|cur|table|laplace|freq)$/.test(form) && !isPlainWord(words[3])) {
      layout = { nodes: 2 };
    }
  }

  const { nodes, devices = 0 } = layout;
  const modelAt = layout.model ? words.findIndex(({ text }, i) => i >= nodes + devices && isModel(text)) : -1;
  const nodeCount = layout.model === 'afterNodes' && modelAt >= 0 ? modelAt : nodes;
  const roles = new Map<Token, Role>();
  words
    .slice(0, nodeCount + devices)
    .forEach((word, i) => roles.set(word, i < nodeCount ? 'node' : 'device'));
  if (modelAt >= 0) roles.set(words[modelAt], 'model');
  return roles;
}

function isPlainWord(word: Token | undefined): boolean {
  return word !== undefined && !/^[{']/.test(word.text);
}

/** An XSPICE line is ports and then a model; `%vnam` makes the next port a source's name. */
function codeModelRoles(words: Token[], isModel: (name: string) => boolean): Map<Token, Role> {
  const roles = new Map<Token, Role>();
  words.forEach((word, i) => {
    if (i === words.length - 1) {
      if (isModel(word.text)) roles.set(word, 'model');
    } else if (!/^\[?(%|null\]?$)|^[[\]]$/.test(word.text)) {
      roles.set(word, words[i - 1]?.text.endsWith('%vnam') ? 'device' : 'node');
    }
  });
  return roles;
}
