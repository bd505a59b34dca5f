// One WebAssembly ngspice. All that rests on the insides of eecircuit-engine is here, which is why its version is pinned.
import { setFlagsFromString } from 'node:v8';
import { Simulation } from 'eecircuit-engine';

export interface Instance {
  /** Runs a deck or a script beside the given files, and returns what ngspice printed. */
  run(deck: string, files?: [name: string, text: string][]): Promise<string>;
}

interface FileSystem {
  writeFile: (name: string, text: string) => void;
  readFile: (name: string) => Uint8Array;
}

// TypeScript declares this global only together with the DOM.
declare const WebAssembly: {
  compile(bytes: Buffer): Promise<object>;
  instantiate(module: object, imports: object): Promise<object>;
};

// Optimising ngspice's huge functions costs more than a usual run does, so only those of a long run get it.
setFlagsFromString('--wasm-tiering-budget=2000000000');

let compiled: Promise<object> | undefined;

// The engine's program is a data URL of 8 MB, which it would parse, decode and compile again for each instance.
const ParsedUrl = URL;
Object.assign(globalThis, {
  URL: new Proxy(ParsedUrl, {
    construct: (_, [url, base]: [string, string?]) =>
      String(url).startsWith('data:') ? { href: url, protocol: 'data:' } : new ParsedUrl(url, base),
  }),
  fetch: (url: string) => url,
});
Object.assign(WebAssembly, {
  async instantiateStreaming(url: string, imports: object): Promise<object> {
    compiled ??= WebAssembly.compile(Buffer.from(url.slice(url.indexOf(',') + 1), 'base64'));
    return { instance: await WebAssembly.instantiate(await compiled, imports) };
  },
});

/** The engine answers only once it has read a binary rawfile of ngspice's. We read what is printed, so it gets this one. */
const NO_WAVEFORMS = Buffer.from('Flags: real\nNo. Variables: 0\nNo. Points: 0\nVariables:\nBinary:\n');
/** After an error in an expression, ngspice asks whether to run anyway until it gets a yes or a no. */
const MOST_QUESTIONS = 1000;
const AT_PROMPT = 'sigmalens_at_prompt';

/** Only the newest instance gets its input, so an older one cannot be used again. */
export function newInstance(): Instance {
  const simulation = new Simulation();
  let module: { FS: FileSystem } | undefined;
  Object.defineProperty(simulation, 'spiceModule', {
    get: () => module,
    set(made: { FS: FileSystem }) {
      const write = made.FS.writeFile.bind(made.FS);
      // The engine's own model cards take most of its start, and no deck of ours includes them.
      made.FS.writeFile = (name, text) => void (/^\/(modelcard|sm141064)/.test(name) || write(name, text));
      made.FS.readFile = () => NO_WAVEFORMS;
      module = made;
    },
  });
  let linesRead = 0;
  // The engine's own input has "run" and "write", which a command that asks for something would take for its answer.
  // Ours is blank, and asks in turn whether the prompt is back. The engine answers once its `cmd` is 0 again.
  Object.assign(simulation, {
    getInput(): string {
      if (linesRead > MOST_QUESTIONS) process.exit(1);
      Object.assign(simulation, { cmd: 1 });
      return linesRead++ === 0 ? 'source test.cir' : linesRead % 2 === 0 ? ' ' : `echo ${AT_PROMPT}`;
    },
    log_debug(printed: unknown): void {
      if (typeof printed === 'string' && printed.endsWith(AT_PROMPT)) Object.assign(simulation, { cmd: 0 });
    },
  });
  return {
    async run(deck, files = []) {
      for (const [name, text] of files) module?.FS.writeFile(name, text);
      linesRead = 0;
      // The engine cannot go on after "quit".
      simulation.setNetList(deck.replace(/\nquit\n(?=\.endc\n\.end\n$)/, '\n'));
      await simulation.runSim();
      return simulation.getInfo().replace(new RegExp(`.*${AT_PROMPT}\\n`), '');
    },
  };
}
