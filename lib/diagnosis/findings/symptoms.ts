export const SYMPTOMS = ['old', 'not-cached', 'no-304', 'wrong-content'] as const;
export type Symptom = (typeof SYMPTOMS)[number];

export const SYMPTOM_LABELS: Record<Symptom, string> = {
  old: 'Old',
  'not-cached': 'Not cached',
  'no-304': 'No 304',
  'wrong-content': 'Wrong content',
};
