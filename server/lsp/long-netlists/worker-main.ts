import { parentPort, workerData } from 'node:worker_threads';
import { Sources } from '../../netlist/text/sources';
import { loadStudy } from '../../study/load';
import type { ReadingOrder } from './background-reading';

const { file, texts } = workerData as ReadingOrder;
parentPort!.postMessage(loadStudy(file, new Sources((path) => texts[path])).diagnostics);
