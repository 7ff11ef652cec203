import { withoutFragment, withoutQuery } from '../../http/urls.ts';
import { upToDate } from '../../traffic/history/observation.ts';
import type { Observation } from '../../traffic/history/observation.ts';
import { Evidence } from '../../traffic/evidence/evidence.ts';
import type { Symptom } from '../findings/symptoms.ts';
import type { Finding, Proof } from '../findings/types.ts';
import { fixWithHeader, pathOf } from '../findings/wording.ts';
import { detectFindings } from '../findings/detect.ts';
import { InputError } from '../../http/support/error.ts';
import { redactText } from '../../input/secrets/redact.ts';
import { clip } from '../../http/support/words.ts';
import { sentences } from './answer.ts';
import type { Answer, Diagnosis } from './answer.ts';
import { whyNo304 } from './no-304.ts';
import { whyNotCached } from './not-cached.ts';
import { whyOld } from './old.ts';
import { whyWrongContent } from './wrong-content.ts';

/** All that was recorded, and what a profile says of each URL: whether it is versioned. */
export interface Recording {
  traffic: readonly Observation[];
  declares?(url: string): boolean | undefined;
  /** The findings as every other view shows them, after what Recheck has added and cured. */
  findingsOf?(observation: Observation, declared: boolean | undefined): Finding[];
}

const EXPLANATIONS: Record<Symptom, (evidence: Evidence, traffic: readonly Observation[]) => Diagnosis[]> = {
  old: whyOld,
  'not-cached': whyNotCached,
  'no-304': whyNo304,
  'wrong-content': whyWrongContent,
};
/** People cannot tell these two apart by looking. */
const LOOK_ALIKES: Partial<Record<Symptom, Symptom>> = { old: 'wrong-content', 'wrong-content': 'old' };
const PROOFS: readonly Proof[] = ['seen', 'expected', 'possible'];

/** Of a URL that is polled, the latest requests say enough. */
const MOST_REQUESTS = 50;
const MOST_LISTED = 5;

const urlOf = ({ exchange }: Observation): string => withoutFragment(exchange.request.url);
const byProof = (a: { proof: Proof }, b: { proof: Proof }): number =>
  PROOFS.indexOf(a.proof) - PROOFS.indexOf(b.proof);

const NOTHING: Diagnosis = {
  proof: 'possible',
  message: 'No response with headers was recorded for this URL.',
  rulesOut: true,
};
/** Nothing points to a cause, and nothing rules one out for sure. */
const isOpen = ([first = NOTHING]: readonly Diagnosis[]): number =>
  Number(!!first.rulesOut && first.proof === 'possible');

/** The surest first. Muted issues and notes count too: the user has asked. */
function issuesFor(
  symptom: Symptom | undefined,
  observation: Observation,
  { declares, findingsOf }: Recording,
): Finding[] {
  const declared = declares?.(urlOf(observation));
  const findings = findingsOf?.(observation, declared) ?? detectFindings(observation, { declared });
  return findings.filter((finding) => symptom && finding.symptom === symptom).sort(byProof);
}

/** All that explains the symptom for one request, the surest first. Of equally sure ones, those without an id lead. */
function diagnose(symptom: Symptom, observation: Observation, recording: Recording): Diagnosis[] {
  const evidence = new Evidence(observation, recording.declares?.(urlOf(observation)));
  const issues = issuesFor(symptom, observation, recording).map((finding) => ({
    ...finding,
    fix: fixWithHeader(finding),
  }));
  const explanations = EXPLANATIONS[symptom](evidence, recording.traffic);
  const isWeak = ({ proof, isGeneral }: Diagnosis): boolean => proof === 'possible' || !!isGeneral;
  return [...explanations.filter((each) => !isWeak(each)), ...issues, ...explanations.filter(isWeak)].sort(
    byProof,
  );
}

function answerFrom(diagnoses: readonly Diagnosis[]): Answer {
  const [first = NOTHING] = diagnoses;
  const { proof, rulesOut } = first;
  // An issue names the cause of what was seen to happen, unless it is only a guess. One that was seen tells it all.
  const issue = first.id
    ? first
    : diagnoses.find((each) => proof === 'seen' && !rulesOut && each.id && each.proof !== 'possible');
  const others = diagnoses.filter(
    (each) =>
      !each.id &&
      !(issue && (each.isGeneral || issue.proof === 'seen')) &&
      !!each.rulesOut === !!rulesOut &&
      (each.proof === proof || issue === first),
  );
  const told = issue ? [issue, ...others] : others;
  return {
    verdict: rulesOut ? 'not-seen' : proof === 'seen' ? 'confirmed' : 'possible',
    answer: sentences(...told.map(({ message }) => message)),
    fix: issue?.fix ?? sentences(...told.map(({ fix }) => fix)),
    settle: issue?.proof === 'seen' ? undefined : told.find(({ settle }) => settle)?.settle,
  };
}

/** A page looks old or wrong when a file of it is, a file when its page is, and either can be taken for the other. */
function causeNearby(
  asked: Observation,
  symptom: Symptom,
  requests: readonly Observation[],
  recording: Recording,
): Diagnosis[] {
  const other = LOOK_ALIKES[symptom];
  if (!other) return [];
  const page = asked.site?.page?.document.id;
  const related = recording.traffic.filter(({ id, site }) =>
    asked.site?.role === 'page' ? site?.page?.document.id === asked.id && site.role !== 'page' : id === page,
  );
  for (const observation of [...requests, ...related].filter((each) => new Evidence(each).copy)) {
    const isOwn = requests.includes(observation);
    const cause = issuesFor(isOwn ? other : symptom, observation, recording).find(
      ({ severity }) => severity !== 'info',
    );
    if (!cause) continue;
    const lead = isOwn
      ? 'Another fault can look like that.'
      : `This URL shows no cause, but ${pathOf(observation)} does, which was loaded with it.`;
    return [{ proof: 'possible', message: `${lead} ${cause.message}`, fix: fixWithHeader(cause) }];
  }
  return [];
}

/** Answers for one request, in the light of the other requests for its URL. */
export function answerWhy(symptom: Symptom, asked: Observation, recording: Recording): Answer {
  const { method } = asked.exchange.request;
  if (method !== 'GET' && method !== 'HEAD' && !new Evidence(asked).copy)
    return {
      verdict: symptom === 'not-cached' || symptom === 'no-304' ? 'confirmed' : 'not-seen',
      answer: `This is a ${clip(method)} request. Browsers and most shared caches reuse only the response to a GET, and only a GET or HEAD can get a 304.`,
      fix: 'If the request only reads, make it a GET.',
    };
  const others = recording.traffic.filter(
    ({ exchange }) =>
      exchange !== asked.exchange && !exchange.antecedent && exchange.request.method === method,
  );
  const requests = [...others.filter((each) => urlOf(each) === urlOf(asked)), asked]
    .sort((a, b) => b.exchange.requestTime - a.exchange.requestTime)
    .slice(0, MOST_REQUESTS)
    .map(upToDate);
  const judged = requests.filter(
    (each) =>
      each.basis !== 'none' ||
      each.source === 'service-worker' ||
      issuesFor(symptom, each, recording).length > 0,
  );
  const own = judged.find(({ exchange }) => exchange === asked.exchange) ?? judged[0];
  const lists = judged
    .map((each) =>
      diagnose(symptom, each, recording).filter(({ isOfThisRequest }) => each === own || !isOfThisRequest),
    )
    .filter((list) => list.length > 0);
  // The request that shows most answers: the surest, then one that shows an issue, then one with a fix, then the latest.
  const detailOf = (list: Diagnosis[]): number =>
    Number(list.some(({ id, proof }) => id && proof === list[0]?.proof)) * 2 + Number(!!list[0]?.fix);
  const [best = [NOTHING]] = lists.sort(
    (a, b) => byProof(a[0] ?? NOTHING, b[0] ?? NOTHING) || isOpen(a) - isOpen(b) || detailOf(b) - detailOf(a),
  );
  const nearby = isOpen(best) ? causeNearby(asked, symptom, requests, recording) : [];
  return answerFrom(nearby.length > 0 ? nearby : best);
}

/** The latest request for the URL that is, or alone contains, `part`. A GET is preferred. */
function requestFor(part: string, traffic: readonly Observation[]): Observation {
  const wanted = withoutFragment(part);
  const matches =
    [
      (each: Observation) => urlOf(each) === wanted || urlOf(each) === `${wanted}/`,
      (each: Observation) => withoutQuery(urlOf(each)).endsWith(wanted),
      (each: Observation) => urlOf(each).includes(wanted),
    ]
      .map((test) => traffic.filter(test))
      .find((found) => found.length > 0) ?? [];
  // One path under several queries is one resource, whose queries may be the very cause.
  const paths = [...new Set(matches.map(urlOf).map(withoutQuery))];
  const latest = matches.findLast(({ exchange }) => exchange.request.method === 'GET') ?? matches.at(-1);
  if (!latest) throw new InputError(`No request has a URL that contains ${clip(redactText(part), 200)}.`);
  if (paths.length === 1) return latest;
  const listed = paths.slice(0, MOST_LISTED).map((path) => `\n  ${clip(redactText(path), 200)}`);
  throw new InputError(
    `${paths.length} URLs contain ${redactText(part)}. Give more of one:${listed.join('')}`,
  );
}

/** Answers for the URL that is, or alone contains, `part`. */
export function answerForUrl(symptom: Symptom, part: string, recording: Recording): Answer & { url: string } {
  const asked = requestFor(
    part,
    recording.traffic.filter(({ exchange }) => !exchange.antecedent),
  );
  return { url: asked.exchange.request.url, ...answerWhy(symptom, asked, recording) };
}
