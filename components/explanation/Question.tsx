import { useMemo, useState } from 'react';
import type { ReactNode } from 'react';
import { declaredIn } from '../../lib/report/analysis/make-row.ts';
import type { Observation } from '../../lib/traffic/history/observation.ts';
import { VERDICT_LABELS } from '../../lib/diagnosis/why/answer.ts';
import { SYMPTOMS, SYMPTOM_LABELS } from '../../lib/diagnosis/findings/symptoms.ts';
import type { Symptom } from '../../lib/diagnosis/findings/symptoms.ts';
import { recordingOf } from '../../lib/report/analysis/analysis.ts';
import { answerWhy } from '../../lib/diagnosis/why/why.ts';
import { useServices, useTraffic } from '../common/services.ts';

/** Lets the user name a symptom of one URL, and answers for it. */
export function Question({ observation }: { observation: Observation }): ReactNode {
  const { traffic } = useServices();
  const [symptom, setSymptom] = useState<Symptom>();
  // Recheck adds to what is known of the URL, and gives the row a new list of its requests.
  const rechecks = useTraffic(({ stopRecheck }) => (stopRecheck ? undefined : observation.resource?.recheck));
  const result = useMemo(() => {
    if (!symptom) return undefined;
    const { rows, criteria } = traffic.getState();
    // Pasted headers are no part of the recorded traffic.
    const isRecorded = rows.some((row) => row.observation.exchange === observation.exchange);
    const recorded = isRecorded ? rows.map((row) => row.observation) : [];
    return answerWhy(
      symptom,
      observation,
      recordingOf(recorded, (url) => declaredIn(criteria, url)),
    );
    // oxlint-disable-next-line react/exhaustive-deps
  }, [symptom, observation, traffic, rechecks]);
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
