import { copyStatusOf } from '../../lib/report/analysis/copy-status.ts';
import { freshnessLabel, nextRequestLabel } from '../../lib/report/analysis/status-labels.ts';
import { History } from '../../lib/traffic/history/history.ts';

/** Plays exchanges through a history. `labels` gives the two labels of an observation's row after the last one. */
export function playIn(browser, ...exchanges) {
  const history = new History(browser);
  const seen = exchanges.map((each) => history.add(each));
  const last = seen.at(-1);
  const viewpoint = { now: last.exchange.responseTime, browser, history };
  const labels = (observation = last) => {
    const status = copyStatusOf(observation, viewpoint);
    return [freshnessLabel(status), nextRequestLabel(status)];
  };
  return { seen, last, viewpoint, history, labels };
}

export const play = (...exchanges) => playIn('chrome', ...exchanges);
