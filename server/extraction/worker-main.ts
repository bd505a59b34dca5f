import { parentPort } from 'node:worker_threads';
import { work, type Task } from './team';

parentPort?.on('message', (task: Task) => {
  work(task);
  parentPort?.postMessage('done');
});
