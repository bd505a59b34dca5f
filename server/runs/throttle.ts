/** Calls at most once an interval, and spends at most a tenth of the time on it. */
export function throttled<Args extends unknown[]>(
  intervalMs: number,
  call: (...args: Args) => void,
): (...args: Args) => void {
  let due = 0;
  return (...args) => {
    const started = performance.now();
    if (started < due) return;
    call(...args);
    due = started + Math.max(intervalMs, 10 * (performance.now() - started));
  };
}
