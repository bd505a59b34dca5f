// The entry point of an exported report, which carries its run as JSON.
import type { ReportData } from '../server/protocol/messages';
import { element } from './dom';
import { ResultView } from './results/result-view';
import { describeSubject, describeTime, fileName } from './wording';

const { record, result, name } = JSON.parse(document.getElementById('run')?.textContent ?? '') as ReportData;
const view = new ResultView();
const title = element(
  'h1',
  '',
  name ?? describeSubject(result),
  element('span', 'muted', ` in ${fileName(record.netlist)}`),
);
const header = element('header', '', title, element('span', 'muted', describeTime(record.started)));
const paint = (): void => view.show(result, false, {});

document.title = `${title.textContent} · SigmaLens`;
document.body.append(element('main', 'stack', header, view.element));
matchMedia('(prefers-color-scheme: dark)').addEventListener('change', paint);
paint();
