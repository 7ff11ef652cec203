/** A reason, as data. Durations are in seconds. `describeStep` makes the sentence. */
export type Step =
  | { id: PlainStepId }
  | { id: 'departure'; departure: string; text: string; assumed?: boolean }
  | { id: 'method-not-stored' | 'other-method'; method: string }
  | { id: 'status-not-stored'; status: number }
  | { id: 'max-age' | 's-maxage' | 'default-lifetime'; seconds: number }
  | { id: 'targeted'; field: string; seconds: number }
  | { id: 'expires'; seconds: number; fromDate: boolean }
  | { id: 'heuristic'; seconds: number; unchangedFor: number; divisor: number }
  | { id: 'initial-age'; seconds: number; apparentAge: number; ageValue: number; responseDelay: number }
  | { id: 'current-age'; seconds: number; initialAge: number; residentTime: number }
  | { id: 'fresh' | 'stale'; lifetime: number; age: number }
  | { id: 'stale-while-revalidate' | 'stale-if-error' | 'max-stale'; window: number; staleFor: number }
  | { id: 'request-max-age' | 'min-fresh'; seconds: number }
  | { id: 'vary-mismatch'; field: string };

export type PlainStepId =
  | 'storable'
  | 'no-store'
  | 'request-no-store'
  | 'private'
  | 'authorization'
  | 'stale-on-arrival'
  | 'no-cache'
  | 'must-revalidate'
  | 'invalid-expires'
  | 'no-lifetime'
  | 'vary-any'
  | 'other-url'
  | 'no-vary-search'
  | 'range-not-stored'
  | 'range-completed'
  | 'request-no-cache'
  | 'own-conditions'
  | 'only-if-cached'
  | 'reload'
  | 'hard-reload'
  | 'back-forward'
  | 'immutable'
  | 'conditional'
  | 'no-validator';
