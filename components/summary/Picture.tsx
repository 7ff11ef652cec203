import { useMemo, useState } from 'react';
import type { CSSProperties, ReactNode } from 'react';
import { NEXT_DAY, RETURNS } from '../../lib/diagnosis/cost/return-visit.ts';
import type { Cost } from '../../lib/diagnosis/cost/return-visit.ts';
import { plural } from '../../lib/http/support/words.ts';
import {
  PICTURE_TITLE,
  TICKS,
  changedBars,
  costWords,
  pictureOf,
  positionOf,
  remarksOn,
} from '../../lib/report/picture/picture.ts';
import type { Bar, Line } from '../../lib/report/picture/picture.ts';
import { POLICY } from '../../lib/report/picture/site-tally.ts';
import { Checkbox, Choice } from '../common/controls.tsx';
import { useServices } from '../common/services.ts';
import type { Ticks } from './ticks.ts';
import './picture.css';

const CHOICES = RETURNS.map(({ after }, at) => [String(at), after] as const);

function Kept({ bar: { cache, time, all, some }, isChanged }: { bar: Bar; isChanged?: boolean }): ReactNode {
  return (
    <div className={isChanged ? 'kept changed' : 'kept'}>
      <span className="soft">{isChanged ? `${cache}, with the changes` : cache}:</span> {time}
      <div className="bar" aria-hidden="true">
        <i className="some" style={{ width: `${some}%` }} />
        <i style={{ width: `${all}%` }} />
      </div>
    </div>
  );
}

function CostCell({ cost, isChanged }: { cost: Cost | undefined; isChanged?: boolean }): ReactNode {
  return (
    <td className={isChanged ? 'cost changed' : 'cost'}>
      {costWords(cost).map((words) => (
        <div key={words}>{words}</div>
      ))}
    </td>
  );
}

export function Picture({ ticks: { tally, made, toggle } }: { ticks: Ticks }): ReactNode {
  const { setState } = useServices().traffic;
  const [at, setAt] = useState<number>(NEXT_DAY);
  const { lines, total } = useMemo(() => pictureOf(tally, made), [tally, made]);
  if (lines.length === 0) return null;
  const costs = ({ now, changed }: Pick<Line, 'now' | 'changed'>): ReactNode => {
    const [before, after] = [now.costs[at], changed.costs[at]];
    const differs = before?.requests !== after?.requests || before?.bytes !== after?.bytes;
    return (
      <>
        <CostCell cost={before} />
        {made.size > 0 && <CostCell cost={after} isChanged={differs} />}
      </>
    );
  };
  const marker = { '--return': `${positionOf(RETURNS[at]?.delay ?? 0)}%` } as CSSProperties;
  return (
    <section className="picture" aria-label={PICTURE_TITLE} style={marker}>
      <div className="line">
        <h3>{PICTURE_TITLE}</h3>
        <label className="push">
          A visitor returns after{' '}
          <Choice
            label="A visitor returns after"
            value={String(at)}
            options={CHOICES}
            onChange={(next) => setAt(Number(next))}
          />
        </label>
      </div>
      <table>
        <thead>
          <tr>
            <th scope="col">Class</th>
            <th scope="col">
              Kept for
              <div className="axis" aria-hidden="true">
                {TICKS.map(({ label }) => (
                  <span key={label}>{label}</span>
                ))}
              </div>
            </th>
            <th scope="col" className="cost">
              Waits for
            </th>
            {made.size > 0 && (
              <th scope="col" className="cost">
                With the changes
              </th>
            )}
          </tr>
        </thead>
        <tbody>
          {lines.map((line) => (
            <tr key={line.class}>
              <th scope="row">
                <button
                  type="button"
                  className="link"
                  title="List these requests"
                  onClick={() =>
                    setState({ filter: `class:${line.class}`, type: undefined, showsSummary: false })
                  }
                >
                  {line.label}
                </button>
                <div className="soft">{plural(line.count, 'URL')}</div>
              </th>
              <td>
                {line.now.bars.map((bar) => (
                  <Kept key={bar.cache} bar={bar} />
                ))}
                {changedBars(line).map((bar) => (
                  <Kept key={bar.cache} bar={bar} isChanged />
                ))}
              </td>
              {costs(line)}
            </tr>
          ))}
        </tbody>
        {lines.length > 1 && (
          <tfoot aria-live="polite" aria-atomic="true">
            <tr>
              <th scope="row" colSpan={2}>
                All {plural(total.count, 'URL')}
              </th>
              {costs(total)}
            </tr>
          </tfoot>
        )}
      </table>
      {tally.groups.some(({ changes }) => changes.includes(POLICY)) && (
        <Checkbox checked={made.has(POLICY)} onChange={(isMade) => toggle(POLICY, isMade)}>
          Count the changes that the policy asks for
        </Checkbox>
      )}
      {remarksOn(tally).map((remark) => (
        <p key={remark} className="soft">
          {remark}
        </p>
      ))}
    </section>
  );
}
