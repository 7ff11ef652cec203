import { isHttpUrl } from '../http/urls.ts';
import { Coverage } from '../policy/coverage.ts';
import type { Judgement } from './analysis/analysis.ts';
import { list, plural } from '../http/support/words.ts';
import type { PageResult, Report } from './report.ts';

/** Something that was not judged, and so has not passed. */
export interface Gap {
  /**
   * `page`: a page that was to be visited. `input` and `errors-only`: a limit of the recording. `requests`: these could not be judged. `headers`: a rule needs headers that
   * were not recorded. `scope`, `profile` and `rule`: that part of a profile matched nothing.
   */
  kind: 'page' | 'input' | 'errors-only' | 'requests' | 'headers' | 'scope' | 'profile' | 'rule';
  message: string;
  profile?: string;
  rule?: string;
  urls?: ReadonlySet<string>;
}

type Observed = Pick<Judgement, 'observation'>;

const ERRORS_ONLY = 'Every response is an error (4xx), so the site’s own pages and files were not checked.';
const NOT_HTTP = 'the URL does not use HTTP';

/** Why a response says nothing about the site's usual caching. The words follow "because". */
export function whyNotJudged({ observation: { exchange, source, basis } }: Observed): string | undefined {
  const { request, response } = exchange;
  if (!isHttpUrl(request.url) || response.status === 101) return NOT_HTTP;
  if (source === 'failed') return 'the request failed';
  if (response.status >= 500) return 'the server answered with an error (5xx)';
  if (source === 'service-worker') return 'a service worker answered in place of the server';
  if (response.status === 0 && response.headers.length > 0) return 'no status was recorded';
  return basis === 'none' ? 'no response headers were recorded' : undefined;
}

function addTo<Key>(groups: Map<Key, Set<string>>, key: Key, url: string): void {
  groups.set(key, (groups.get(key) ?? new Set()).add(url));
}

/** Says why, if not one of the responses could be judged. */
export function whyNoneJudged(judgements: readonly Observed[]): string | undefined {
  if (judgements.length === 0) return 'Nothing could be checked, because there are no requests.';
  if (!judgements.every(whyNotJudged)) return undefined;
  const counts = new Map<string | undefined, number>();
  for (const reason of judgements.map(whyNotJudged)) counts.set(reason, (counts.get(reason) ?? 0) + 1);
  const reasons = [...counts].map(([reason, count]) => `${reason} (${plural(count, 'request')})`);
  return `Nothing could be checked, because ${list(reasons)}.`;
}

export function whyNothingJudged({ judgements: all, ignored }: Report): string | undefined {
  const judgements = all.filter((judgement) => !ignored?.has(judgement));
  return all.length > 0 && judgements.length === 0
    ? 'Nothing was checked, because every request goes to a host that is left out.'
    : whyNoneJudged(judgements);
}

export function whyPageNotChecked({ url, reason }: PageResult): string {
  return `${url} cannot be checked. ${reason}`;
}

function unjudgedRequests(judgements: readonly Judgement[]): Gap[] {
  const byReason = new Map<string, Set<string>>();
  for (const judgement of judgements) {
    // What the worker fetched from the server is an entry of its own, and is judged there.
    if (judgement.observation.workerRequest) continue;
    const reason = whyNotJudged(judgement);
    // No HTTP cache ever sees a data: URL or a WebSocket, so nothing is missed there.
    if (reason && reason !== NOT_HTTP) addTo(byReason, reason, judgement.observation.exchange.request.url);
  }
  return [...byReason].map(([reason, urls]) => ({
    kind: 'requests',
    message: `${plural(urls.size, 'URL')} could not be checked, because ${reason}.`,
    urls,
  }));
}

function partlySeen(judgements: readonly Judgement[]): Gap[] {
  const only304 = judgements.filter(({ observation }) => observation.basis === 'only-304');
  const urls = new Set(only304.map(({ observation }) => observation.exchange.request.url));
  const message = `${plural(urls.size, 'URL')} could be checked only in part, because a 304 was recorded without the full response. Record with an empty cache to check the rest.`;
  return urls.size > 0 ? [{ kind: 'input', message, urls }] : [];
}

function undecidedRules(judgements: readonly Judgement[]): Gap[] {
  const gaps = new Map<string, Gap & { urls: Set<string> }>();
  for (const { observation, policies } of judgements) {
    for (const { notChecked } of policies) {
      for (const { profile, rule, message: reason } of notChecked) {
        const message = `The rule “${rule}” of “${profile}” was not checked. ${reason}`;
        const gap = gaps.get(message) ?? { kind: 'headers', message, profile, rule, urls: new Set() };
        gaps.set(message, gap);
        gap.urls.add(observation.exchange.request.url);
      }
    }
  }
  return [...gaps.values()];
}

function limitsOfInput({ notes = [], broken = [] }: Report, judgements: readonly Judgement[]): Gap[] {
  const statuses = judgements
    .filter((each) => !whyNotJudged(each))
    .map((each) => each.observation.exchange.response.status);
  const onlyErrors = statuses.length > 0 && statuses.every((status) => status >= 400);
  const limits = broken.length > 0 ? [...notes, `${broken.length} of the entries could not be read.`] : notes;
  const gaps = limits.map((message): Gap => ({ kind: 'input', message }));
  return onlyErrors ? [...gaps, { kind: 'errors-only', message: ERRORS_ONLY }] : gaps;
}

/** All that the report cannot vouch for. `judgements` are those that count. */
export function gapsIn(report: Report, judgements: readonly Judgement[]): Gap[] {
  const coverage = new Coverage(report.policies ?? []);
  for (const { observation, policies } of judgements)
    coverage.add(observation.exchange.request.url, policies);
  const pages = (report.pages ?? []).filter(({ checked }) => !checked);
  return [
    ...pages.map((page): Gap => ({ kind: 'page', message: whyPageNotChecked(page) })),
    ...coverage.gaps(),
    ...undecidedRules(judgements),
    ...unjudgedRequests(judgements),
    ...partlySeen(judgements),
    ...limitsOfInput(report, judgements),
  ];
}
