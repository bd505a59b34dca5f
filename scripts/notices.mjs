// Collects the licences of every package that ends up in a bundle.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const NGSPICE = `ngspice (inside eecircuit-engine, in dist/embedded-ngspice.js)

The embedded simulator is ngspice, compiled to WebAssembly by the eecircuit-engine project. ngspice is
copyright of the Regents of the University of California and the ngspice team. Most of it is under the
Modified BSD licence; some parts, numparam and KLU among them, are under the GNU LGPL. Its COPYING file
lists each part's terms, and comes with its source at https://ngspice.sourceforge.io/.

SigmaLens runs it as a separate process, from that one file, which you may replace with a build of your
own. eecircuit-engine also carries device models of other projects, which SigmaLens does not use.`;

/** `inputs` are the paths of the files that were bundled. */
export function writeNotices(inputs, file) {
  const folders = new Set(
    inputs.flatMap((input) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? []),
  );
  const byLicence = new Map();
  for (const folder of [...folders].sort()) {
    const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    const files = readdirSync(folder).filter((entry) => /^(licen[sc]e|notice|copying)/i.test(entry));
    const text =
      files.map((entry) => readFileSync(join(folder, entry), 'utf8').trim()).join('\n\n') ||
      `Licence: ${license}`;
    byLicence.set(text, [...(byLicence.get(text) ?? []), `${name} ${version}`]);
  }
  const sections = [...byLicence].map(([text, packages]) => `${packages.join('\n')}\n\n${text}`);
  writeFileSync(
    file,
    `${['SigmaLens contains the following software.', NGSPICE, ...sections].join(`\n\n${'-'.repeat(100)}\n\n`)}\n`,
  );
}
