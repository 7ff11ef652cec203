import type { ReactNode } from 'react';
import type { Judgement } from '../../lib/report/analysis/analysis.ts';
import { describeDifference, isSurprise, whyInferred } from '../../lib/traffic/history/describe-history.ts';
import { isJudged, copyStatusOf } from '../../lib/report/analysis/copy-status.ts';
import type { Viewpoint } from '../../lib/report/analysis/copy-status.ts';
import { countProblems, issuesOf } from '../../lib/report/analysis/issue.ts';
import { verdict } from '../../lib/report/analysis/verdict.ts';
import type { Observation } from '../../lib/traffic/history/observation.ts';
import { Tabs } from '../common/Tabs.tsx';
import { SurpriseIcon } from '../table/cells.tsx';
import { Headers } from './Headers.tsx';
import { Issues } from './Issues.tsx';
import { NextRequest } from './NextRequest.tsx';
import { Path } from './Path.tsx';
import { Question } from './Question.tsx';
import { Why } from './Why.tsx';
import './explanation.css';

export type TabName = 'Issues' | 'Why' | 'Next request' | 'Headers' | 'Path' | 'History';

function LastTime({ observation }: { observation: Observation }): ReactNode {
  const text = observation.background
    ? 'The browser made this request in the background, after using its stale copy.'
    : describeDifference(observation);
  if (!isSurprise(observation.comparison)) return text && <p className="soft">{text}</p>;
  return (
    <p>
      <SurpriseIcon /> {text}
    </p>
  );
}

interface Props {
  judgement: Judgement;
  viewpoint: Viewpoint;
  /** Until the user picks one: the issues if there are any, else the reasons. */
  tab: TabName | undefined;
  onTab(tab: TabName): void;
  recheck?: ReactNode;
  /** What the live page adds to the verdict. */
  notes?: ReactNode;
  history?: ReactNode;
}

/** All that is known of one response: the answer first, then the evidence. */
export function Explanation({ judgement, viewpoint, tab, onTab, recheck, notes, history }: Props): ReactNode {
  const { observation } = judgement;
  // Every tab speaks of the copy as it stands now, with any later 304, so that all count down alike.
  const { prediction, stored = observation.stored } = copyStatusOf(observation, viewpoint);
  const judged = isJudged(observation) && prediction !== undefined;
  const views: Record<TabName, ReactNode> = {
    Issues: (observation.basis !== 'none' || issuesOf(judgement).length > 0) && (
      <Issues judgement={judgement} />
    ),
    Why: judged && <Why observation={{ ...observation, stored }} viewpoint={viewpoint} />,
    'Next request': judged && <NextRequest stored={stored} viewpoint={viewpoint} />,
    Headers: <Headers observation={observation} />,
    Path: (observation.basis !== 'none' || observation.source === 'service-worker') && (
      <Path observation={observation} browser={viewpoint.browser} />
    ),
    History: history,
  };
  const names = (Object.keys(views) as TabName[]).filter((name) => views[name]);
  const issues = countProblems(judgement);
  const current =
    [tab, issues > 0 && 'Issues', 'Why', 'Headers'].find((name): name is TabName =>
      names.includes(name as TabName),
    ) ?? 'Headers';
  return (
    <div className="explanation">
      <div className="stack answer">
        <p className="verdict">{verdict(observation, viewpoint)}</p>
        {notes}
        {observation.exchange.unreadLines && (
          <p className="soft">
            These lines could not be read:{' '}
            {observation.exchange.unreadLines.map((line) => `“${line}”`).join(', ')}.
          </p>
        )}
        <LastTime observation={observation} />
        {observation.exchange.inferred && <p className="soft">{whyInferred(observation.exchange)}</p>}
        {recheck}
        {(judged || observation.source === 'service-worker') && <Question observation={observation} />}
      </div>
      <Tabs label="Evidence" names={names} current={current} onChange={onTab} counts={{ Issues: issues }}>
        {views[current]}
      </Tabs>
    </div>
  );
}
