import { type Condition, MAX_STATUS_PROBLEMS, MAX_STATUS_TEXT, type Status } from '../crds/schema/status.ts';
import type { Report } from '../policy/compile/report.ts';
import { hasRollout } from '../policy/compile/rollout.ts';
import { formatPath, type Problem, type ProblemReason } from '../policy/problem.ts';
import type { Notice } from './events.ts';
import { SERVING_VERDICTS, type Serving } from './serving.ts';

type Verdict = Pick<Condition, 'status' | 'reason' | 'message'>;

const NOT_ABOUT_REFERENCES: readonly ProblemReason[] = [
  'InvalidSpec',
  'NameConflict',
  'KeyConflict',
  'NoPrice',
  'RouteCycle',
  'ModelRetiring',
];

const fit = (text: string) => (text.length > MAX_STATUS_TEXT ? `${text.slice(0, MAX_STATUS_TEXT - 1)}…` : text);

const describe = (problems: readonly Problem[]) =>
  problems.map(({ path, message, suggestion }) => `${formatPath(path)}: ${message}. ${suggestion}`).join(' ');

function accepted({ outcome, problems }: Report): Verdict {
  const errors = problems.filter(({ severity }) => severity === 'error');
  if (outcome === 'accepted') {
    if (errors.length === 0) return { status: 'True', reason: 'Compiled', message: 'It is in the published policy.' };
    return { status: 'True', reason: 'PartlyCompiled', message: `It serves without these parts. ${describe(errors)}` };
  }
  const causes = errors.length > 0 ? errors : problems;
  const consequence = outcome === 'kept' ? 'What was last accepted still serves. ' : '';
  return { status: 'False', reason: causes[0]?.reason ?? 'InvalidSpec', message: consequence + describe(causes) };
}

function resolvedRefs({ problems }: Report): Verdict {
  const dangling = problems.filter(({ reason }) => !NOT_ABOUT_REFERENCES.includes(reason));
  if (!dangling[0]) return { status: 'True', reason: 'ResolvedRefs', message: 'All that it refers to is usable.' };
  return { status: 'False', reason: dangling[0].reason, message: describe(dangling) };
}

/** A generation that has reached every proxy stays ready while later edits to other objects are on their way. */
function ready({ outcome, resource }: Report, before: Status | undefined, serving: Serving): Verdict {
  if (outcome !== 'accepted') return { status: 'False', reason: 'NotAccepted', message: 'See the Accepted condition.' };
  const wasReady = before?.conditions?.some(
    ({ type, status, observedGeneration }) =>
      type === 'Ready' && status === 'True' && observedGeneration === resource.metadata.generation,
  );
  return SERVING_VERDICTS[wasReady && (serving === 'some' || serving === 'storeDown') ? 'all' : serving];
}

/** It holds no revision and no clock but the times of transitions, so one edit rewrites one status. */
export function statusOf(report: Report, before: Status | undefined, serving: Serving, now: Date): Status {
  const observedGeneration = report.resource.metadata.generation ?? 0;
  const verdicts = {
    Accepted: accepted(report),
    ResolvedRefs: resolvedRefs(report),
    Ready: ready(report, before, serving),
  };
  const conditions = Object.entries(verdicts).map(([type, { status, reason, message }]) => {
    const earlier = before?.conditions?.find((condition) => condition.type === type && condition.status === status);
    const lastTransitionTime = earlier?.lastTransitionTime ?? now.toISOString().replace(/\.\d+Z$/, 'Z');
    return { type, status, reason, message: fit(message), observedGeneration, lastTransitionTime };
  });
  const problems = report.problems
    .slice(0, MAX_STATUS_PROBLEMS)
    .map(({ severity, reason, path, message, suggestion }) => ({
      severity,
      reason,
      field: fit(formatPath(path)),
      message: fit(message),
      suggestion: fit(suggestion),
    }));
  return {
    observedGeneration,
    conditions,
    ...(problems.length > 0 && { problems }),
    ...(before?.rollout && hasRollout(report.resource) && { rollout: before.rollout }),
    ...(report.summary && { summary: fit(report.summary) }),
  };
}

/** The Event for a change of status, unless the verdict on this generation is the one already given. */
export function noticeOf(before: Status | undefined, after: Status): Notice | undefined {
  const [was, is] = [before, after].map((status) => status?.conditions?.find(({ type }) => type === 'Accepted'));
  if (!is || (was?.message === is.message && was.observedGeneration === is.observedGeneration)) return undefined;
  // The operator is about to mint that key, and says so itself.
  if (is.reason === 'KeyNotGenerated') return undefined;
  return { type: is.reason === 'Compiled' ? 'Normal' : 'Warning', reason: is.reason, message: is.message };
}
