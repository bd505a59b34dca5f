// Each variable, corner value and `--set` is read back from plain ngspice, at the analyses that the specs measure.
import type { Statement } from '../../../netlist/text/statements';
import { evaluate, type Deviations } from '../../../netlist/values/value';
import type { Warning } from '../../../protocol/estimate';
import { areSame } from '../../../simulator/checks/agreement';
import type { Judgement } from '../../../simulator/checks/judge';
import { precisionOf, ReadBack, type Held } from '../../../simulator/checks/read-back';
import { needsOf } from '../../../study/control/needs';
import { Metrics } from '../../../study/sample';
import { commandsOn, type Landing } from '../../../study/variation/landings';
import type { Plan } from '../../prepare';
import type { Session } from '../../session';
import { culpritOf, describeLosses, NOT_SHOWN, suspectOf, type Loss } from './losses';
import { passedOver } from './passed-over';
import { probePoint, requestsOf, reversing, type Request } from './requests';

export interface Arrival {
  /** How many variables and settings ngspice has given back. */
  shown: number;
  warnings: Warning[];
  /** Plain ngspice's run, a little off nominal. */
  judged?: Judgement;
}

/** Of the places where a request lands, so many are read, and all that a command touches. */
const LANDINGS_READ = 2;
const MOST_FURTHER_RUNS = 12;

/** One run of plain ngspice, with what it held at each analysis that matters. */
interface Reading {
  judged: Judgement;
  held: Held[];
}

/** A request that the first reading does not settle. */
interface Question {
  request: Request;
  /** ngspice holds another number than ours, as it may after a scale or an `alter` by a factor. */
  differing: Landing[];
  /** A line that may undo it where ngspice cannot be asked. */
  suspect?: Statement;
}

type Judging = Pick<Session, 'plan' | 'room' | 'judge'>;

export async function checkArrival(session: Judging, requests = requestsOf(session.plan)): Promise<Arrival> {
  const { plan } = session;
  const reader = new Reader(session, requests);
  const first = await reader.read(plan, reader.point);
  if (!first || first.held.length === 0) return { shown: 0, warnings: [NOT_SHOWN] };

  const ignored = requests.flatMap((request) => passedOver(request, first.held, plan));
  const questions = requests
    .filter((request) => !ignored.some((loss) => loss.request === request && !loss.isMeant))
    .flatMap((request) => reader.questionAbout(request, first) ?? []);
  const undone = await reader.settle(questions, first);
  const losses = [...ignored, ...(undone ?? [])];
  return {
    shown: undone
      ? requests.filter((own) => reader.canRead(own, first) && !losses.some(({ request }) => request === own))
          .length
      : 0,
    warnings: [...describeLosses(losses), ...(undone ? [] : [NOT_SHOWN])],
    judged: first.judged,
  };
}

class Reader {
  readonly point: Deviations;
  private readonly watched = new Map<Request, Request['landings']>();
  private readonly landings: Landing[];
  private readonly indices: Map<string, number>;
  private runs = 0;

  constructor(
    private readonly session: Judging,
    requests: Request[],
  ) {
    const { study, design } = session.plan;
    const changes = design.testbench.commands.filter(({ keyword }) => /^(alter|set|opt)/.test(keyword));
    this.point = probePoint(study, study);
    for (const request of requests)
      this.watched.set(
        request,
        request.landings.filter(
          ({ landing }, i) => i < LANDINGS_READ || commandsOn(landing, changes).length > 0,
        ),
      );
    const all = [...this.watched.values()].flat().map(({ landing }) => [landing.id, landing] as const);
    this.landings = [...new Map(all).values()];
    this.indices = new Map(this.landings.map(({ id }, i) => [id, i]));
  }

  /** Undefined if no simulation is left for it. */
  async read(circuit: Pick<Plan, 'design' | 'subjects'>, point: Deviations): Promise<Reading | undefined> {
    if (this.session.room === 0 || this.runs++ > MOST_FURTHER_RUNS) return undefined;
    const readBack = new ReadBack(this.landings);
    const [judged] = await this.session.judge([point], { ...circuit, afterAnalysis: readBack.afterAnalysis });
    return judged && { judged, held: measuredAmong(readBack.parse(judged.output), circuit) };
  }

  canRead(request: Request, { held: [held] }: Reading): boolean {
    return this.watched.get(request)!.some(({ landing }) => this.numbersOf(landing, held).length > 0);
  }

  questionAbout(request: Request, { held }: Reading): Question | undefined {
    const { design } = this.session.plan;
    const [differing, unseen]: Landing[][] = [[], []];
    for (const { landing, otherwise } of this.watched.get(request)!) {
      const ours = landing.values.map((value) => evaluate(value, this.point));
      const isNear = (a: number, b: number): boolean => Math.abs(a - b) <= precisionOf(landing) * Math.abs(b);
      const theirs = held.map((own) => this.numbersOf(landing, own));
      const holds = (numbers: number[]): boolean =>
        ours.some((own) =>
          numbers.some((their) => isNear(their, own) || isNear(their, own * design.circuit.scale)),
        );
      const isTooFine = otherwise.some((other, i) => isNear(other, ours[i]));
      if (isTooFine || theirs.some(({ length }) => length === 0)) unseen.push(landing);
      else if (request.kind === 'command-draw' || !theirs.every(holds)) differing.push(landing);
    }
    const suspect = suspectOf(request, unseen, design);
    return differing.length > 0 || suspect ? { request, differing, suspect } : undefined;
  }

  /** Asks for something else, and sees whether ngspice follows. Undefined if the simulations do not suffice. */
  async settle(questions: Question[], first: Reading): Promise<Loss[] | undefined> {
    const losses: Loss[] = [];
    const unexplained: Loss[] = [];
    for (const group of groupsOf(questions)) {
      const second = await this.readOther(group.map(({ request }) => request));
      if (second === undefined) return losses.length > 0 ? losses : undefined;
      for (const { request, differing, suspect } of group) {
        const stuck = this.stuckAmong(request, differing, first, second);
        const loss = stuck && this.lossIn(request, stuck, first);
        if (loss) (loss.line || request.kind !== 'variable' ? losses : unexplained).push(loss);
        else if (suspect && !movesValues(first, second)) losses.push({ request, line: suspect });
      }
    }
    if (unexplained.length === 0) return losses;
    // A model may give back another number than it computes with, so the measurements have the last word.
    const last = await this.readOther(unexplained.map(({ request }) => request));
    return last && movesValues(first, last) ? losses : [...losses, ...unexplained];
  }

  /** Null where there is nothing else to ask for. */
  private async readOther(requests: Request[]): Promise<Reading | null | undefined> {
    const { plan } = this.session;
    const [{ other }] = requests;
    if (!other) return null;
    if ('draw' in other) {
      const draws = requests.flatMap((request) =>
        request.other && 'draw' in request.other ? [request.other.draw] : [],
      );
      return this.read(plan, reversing(new Set(draws), this.point));
    }
    const { study } = other;
    const subjects = plan.subjects.map(
      (own) => study.metric ?? study.specs.find(({ name }) => name === own.name) ?? own,
    );
    return this.read({ design: study.design, subjects }, probePoint(study, plan.study));
  }

  /** A landing that ngspice holds still, and the analysis at which it does. */
  private stuckAmong(
    request: Request,
    landings: Landing[],
    first: Reading,
    second: Reading | null,
  ): [Landing, Held] | undefined {
    const pairs = landings.flatMap((landing) => first.held.map((held, i) => ({ landing, held, i })));
    const still = pairs.filter(({ landing, held, i }) => {
      const other = second ? second.held.at(i) : held;
      return other !== undefined && areSame(this.numbersOf(landing, held), this.numbersOf(landing, other));
    });
    // A command's draw is meant only for the analyses that follow it.
    const isLost = request.kind === 'command-draw' ? still.length === pairs.length : true;
    const [{ landing, held } = { landing: undefined, held: undefined }] = still;
    return isLost && landing ? [landing, held] : undefined;
  }

  private lossIn(request: Request, [landing, held]: [Landing, Held], { held: all }: Reading): Loss {
    const numbers = this.numbersOf(landing, held);
    return {
      request,
      line: culpritOf(
        request,
        landing,
        request.kind === 'command-draw' ? all.at(-1)! : held,
        this.session.plan.design,
      ),
      held: { name: landing.name, value: numbers.length === 1 ? numbers[0] : undefined },
    };
  }

  private numbersOf({ id }: Landing, { numbers }: Held): number[] {
    return numbers[this.indices.get(id)!];
  }
}

/** Variables that land apart are tried in one run. One that only the measurements can show is tried alone. */
function groupsOf(questions: Question[]): Question[][] {
  const groups: { questions: Question[]; taken?: Set<string> }[] = [];
  for (const question of questions) {
    const { request, suspect } = question;
    const ids = request.landings.map(({ landing }) => landing.id);
    const isAlone = suspect !== undefined || !request.other || !('draw' in request.other);
    const group = isAlone ? undefined : groups.find(({ taken }) => taken && !ids.some((id) => taken.has(id)));
    if (!group) groups.push({ questions: [question], taken: isAlone ? undefined : new Set(ids) });
    group?.questions.push(question);
    for (const id of ids) group?.taken!.add(id);
  }
  return groups.map((group) => group.questions);
}

function movesValues(first: Reading, second: Reading | null): boolean {
  return second !== null && !areSame(first.judged.values, second.judged.values);
}

/** The analyses on which the subjects can depend. */
function measuredAmong(all: Held[], { design, subjects }: Pick<Plan, 'design' | 'subjects'>): Held[] {
  const needs = needsOf(design, new Metrics(subjects.map(({ value }) => value)).quantities);
  const isMeasured = (kind: string): boolean =>
    needs.isWanted(kind) || needs.commands.some(({ text }) => text.startsWith(`meas ${kind} `));
  const measured = all.flatMap((held) => {
    const { command, kinds } = held;
    if (command && !needs.commands.includes(command)) return [];
    if (command && command.keyword !== 'run') return [held];
    const wanted = kinds.filter(isMeasured);
    return wanted.length > 0 ? [{ ...held, kinds: wanted }] : command ? [held] : [];
  });
  return measured.length > 0 ? measured : all;
}
