import { useMemo, useState } from 'react';
import type { ReactNode } from 'react';
import { isOutdated } from '../../lib/extension/capture/describe-recheck.ts';
import { withoutFragment } from '../../lib/http/urls.ts';
import type { Observation } from '../../lib/history/observation.ts';
import { VERDICT_LABELS } from '../../lib/why/answer.ts';
import { SYMPTOMS, SYMPTOM_LABELS } from '../../lib/why/symptoms.ts';
import type { Symptom } from '../../lib/why/symptoms.ts';
import { answerWhy } from '../../lib/why/why.ts';
import { useServices, useTraffic } from '../common/services.ts';

/** Recheck's 304 has no row, but gives the copy the headers that the server sends now. */
function asRechecked(observation: Observation): Observation {
  const latest = observation.copy?.latest;
  return latest?.exchange.probe ? { ...observation, stored: latest.stored } : observation;
}

/** Lets the user name a symptom of one URL, and answers for it. */
export function Question({ observation }: { observation: Observation }): ReactNode {
  const { traffic } = useServices();
  const [symptom, setSymptom] = useState<Symptom>();
  const recheck = useTraffic(({ rechecks }) =>
    rechecks.get(withoutFragment(observation.exchange.request.url)),
  );
  const isProved = recheck !== undefined && isOutdated(recheck);
  const result = useMemo(() => {
    if (!symptom) return undefined;
    const all = traffic.getState().rows.map((row) => row.observation);
    // Pasted headers are no part of the recorded traffic.
    const isRecorded = all.some(({ exchange }) => exchange === observation.exchange);
    const answer = answerWhy(symptom, observation, isRecorded ? all.map(asRechecked) : []);
    if (symptom !== 'old' || !isRecorded || !isProved) return answer;
    const proof = `Recheck has found a copy that is out of date. ${answer.answer}`;
    return { ...answer, verdict: 'confirmed', answer: proof, settle: undefined } as const;
  }, [symptom, observation, traffic, isProved]);
  return (
    <>
      <div className="line question" role="group" aria-label="Ask why">
        <span className="soft">Ask why:</span>
        {SYMPTOMS.map((each) => (
          <button
            key={each}
            type="button"
            aria-pressed={each === symptom}
            onClick={() => setSymptom(each === symptom ? undefined : each)}
          >
            {SYMPTOM_LABELS[each]}
          </button>
        ))}
      </div>
      {result && (
        <article className="issue" aria-live="polite">
          <p>
            <strong>{VERDICT_LABELS[result.verdict]}.</strong> {result.answer}
          </p>
          {result.fix && (
            <p>
              <strong>Fix:</strong> {result.fix}
            </p>
          )}
          {result.settle && (
            <p className="soft">
              <strong>To be sure:</strong> {result.settle}
            </p>
          )}
        </article>
      )}
    </>
  );
}
