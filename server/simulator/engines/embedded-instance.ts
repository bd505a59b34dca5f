// One WebAssembly ngspice. All that rests on the insides of eecircuit-engine is here, which is why its version is pinned.
import { setFlagsFromString } from 'node:v8';
import { Simulation } from 'eecircuit-engine';

export interface Instance {
  /** Runs a deck or a script beside the given files, and returns what ngspice printed. */
  run(deck: string, files?: [name: string, text: string][]): Promise<string>;
}

interface FileSystem {
  writeFile: (name: string, text: string) => void;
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
      module = made;
    },
  });
  // After an error in an expression ngspice asks whether to run anyway, for ever, and the engine has no
  // way to answer. Its debugging hook is the only place that sees the question; the errors are out already.
  Object.assign(simulation, {
    log_debug: (line: unknown) => String(line).includes('Run Spice anyway?') && process.exit(1),
  });
  return {
    async run(deck, files = []) {
      for (const [name, text] of files) module?.FS.writeFile(name, text);
      // The engine cannot go on after "quit", and issues a "run" of its own unless the circuit is gone.
      simulation.setNetList(deck.replace(/\nquit\n(?=\.endc\n\.end\n$)/, '\nremcirc\n'));
      await simulation.runSim();
      return simulation.getInfo().replaceAll("Error: there aren't any circuits loaded.", '');
    },
  };
}
