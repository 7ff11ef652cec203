import { downloadSize } from '../../http/sizes.ts';
import { splitUrl, withoutQuery } from '../../http/urls.ts';
import { redactText } from '../../input/secrets/redact.ts';
import { ownerOf } from '../../traffic/facts/owner.ts';
import type { Observation } from '../../traffic/history/observation.ts';
import type { Change } from '../../diagnosis/cost/return-visit.ts';
import { bySeverity } from '../../diagnosis/findings/types.ts';
import type { Severity } from '../../diagnosis/findings/types.ts';
import type { Judgement } from './analysis.ts';
import { headerOf, isFinding, isShown, issuesOf, titleOf } from './issue.ts';
import type { Issue } from './issue.ts';
import { NO_SAVINGS, added, savingsOf, worthOf } from '../../diagnosis/cost/savings.ts';
import type { Savings } from '../../diagnosis/cost/savings.ts';

/** One fault, however many responses have it. */
export interface Cause {
  key: string;
  title: string;
  severity: Severity;
  firstParty: boolean;
  /** The issue of the largest response, which stands for the rest. */
  example: Issue;
  exampleId: number;
  exampleUrl: string;
  urls: Set<string>;
  /** The size of the responses, each URL counted once. */
  bytes: number;
  /** What the fix saves, or costs, when a visitor needs each of the responses again. */
  savings: Savings;
  /** Other issues with the same header of the same responses. They are no items of their own. */
  related: Cause[];
}

interface Tally {
  cause: Cause;
  exampleSize: number;
  /** The paths whose repeated download has been counted in the savings. */
  counted: Set<string>;
}

function keyOf(issue: Issue, firstParty: boolean): string {
  const { severity } = issue;
  return isFinding(issue)
    ? `${firstParty} ${severity} ${issue.id} ${isShown(issue)}`
    : JSON.stringify([firstParty, severity, issue.profile, issue.index, issue.expected]);
}

const wasSeen = ({ example }: Cause): number =>
  Number(isFinding(example) && example.proof === 'seen' && !example.saves);

/** By harm: the site's own before third parties', then by severity and proof, then by the bytes affected. */
function byHarm(a: Cause, b: Cause): number {
  return (
    Number(b.firstParty) - Number(a.firstParty) ||
    bySeverity(a, b) ||
    wasSeen(b) - wasSeen(a) ||
    b.bytes - a.bytes ||
    b.urls.size - a.urls.size
  );
}

/** One change cures both: they are about the same header, or are one finding at two severities. */
function isPartOf(lesser: Cause, worse: Cause): boolean {
  if (lesser.firstParty !== worse.firstParty) return false;
  // A profile's rule can ask for a finding on some URLs only.
  if (isShown(lesser.example) !== isShown(worse.example)) return false;
  const header = headerOf(lesser.example);
  const isSameFinding = isFinding(lesser.example) && lesser.title === worse.title;
  if (!isSameFinding && (header === undefined || header !== headerOf(worse.example))) return false;
  const isCovered = (urls: Set<string>, known: Set<string>): boolean => {
    for (const url of urls) if (!known.has(url)) return false;
    return true;
  };
  if (!isSameFinding) return isCovered(lesser.urls, worse.urls);
  const paths = ({ urls }: Cause): Set<string> => new Set([...urls].map(withoutQuery));
  return isCovered(paths(lesser), paths(worse));
}

/** Gathers causes one judgement at a time, so that the judgements need not be kept. */
export class CauseTally {
  #tallies = new Map<string, Tally>();

  add({ observation, findings, violations }: Judgement): void {
    if (findings.length + violations.length === 0) return;
    const firstParty = (observation.site?.owner ?? ownerOf(observation.exchange)) === 'site';
    const size = downloadSize(observation.stored) ?? 0;
    for (const issue of issuesOf({ findings, violations })) this.#count(issue, observation, firstParty, size);
  }

  #count(issue: Issue, observation: Observation, firstParty: boolean, size: number): void {
    const { url } = observation.exchange.request;
    const key = keyOf(issue, firstParty);
    const example = { example: issue, exampleId: observation.id, exampleUrl: url };
    const tally = this.#tallies.get(key) ?? {
      cause: {
        key,
        title: titleOf(issue),
        severity: issue.severity,
        firstParty,
        ...example,
        urls: new Set<string>(),
        bytes: 0,
        savings: NO_SAVINGS,
        related: [],
      },
      exampleSize: size,
      counted: new Set<string>(),
    };
    this.#tallies.set(key, tally);
    const { cause, counted } = tally;
    // The finding of a preflight holds a running total, so the latest says the most.
    if (size > tally.exampleSize || observation.preflight) {
      Object.assign(cause, example);
      tally.exampleSize = size;
    }
    const known = cause.urls.size;
    if (cause.urls.add(url).size === known) return;
    cause.bytes += size;

    const change: Change = issue;
    if (!change.saves && !change.edits?.length) return;
    // A file that comes under ever new URLs is still one file.
    if (change.saves === 'repeat') {
      if (counted.has(withoutQuery(url))) return;
      counted.add(withoutQuery(url));
    }
    cause.savings = added(cause.savings, savingsOf(issue, observation));
  }

  /** Worst first. One wrong header is one cause, however many findings and violations it has. */
  ranked(): Cause[] {
    const ranked: Cause[] = [];
    for (const cause of [...this.#tallies.values()].map((tally) => tally.cause).sort(byHarm)) {
      const worse = ranked.find((other) => isPartOf(cause, other));
      if (!worse) ranked.push({ ...cause, related: [] });
      else {
        worse.related.push(cause);
        if (worthOf(cause.savings) > worthOf(worse.savings)) worse.savings = cause.savings;
      }
    }
    return ranked;
  }
}

export function rankCauses(judgements: Iterable<Judgement>): Cause[] {
  const tally = new CauseTally();
  for (const judgement of judgements) tally.add(judgement);
  return tally.ranked();
}

const LONGEST_NAME = 50;

/** The end of the example's path. Its query is left out, since that can be very long. */
export function exampleName({ exampleUrl }: Cause): string {
  const { path } = splitUrl(redactText(exampleUrl));
  if (path === '/') return 'the home page';
  return path.length > LONGEST_NAME ? `…${path.slice(1 - LONGEST_NAME)}` : path;
}

/** What is wrong. In a group, it says that its figures are those of one member. */
export function messageOf(cause: Cause): string {
  const { example, urls, title, related } = cause;
  const message = urls.size > 1 ? `Example (${exampleName(cause)}): ${example.message}` : example.message;
  const others = related.flatMap((other) => {
    if (!isFinding(other.example))
      return other.title === title ? `The rule expects ${other.example.expected}.` : `${other.title}.`;
    return other.title === title ? [] : `${other.title}.`;
  });
  return others.length === 0
    ? message
    : `${message} Also about this header: ${[...new Set(others)].join(' ')}`;
}
