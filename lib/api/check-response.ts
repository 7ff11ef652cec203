import { analyse } from '../report/analysis/analysis.ts';
import type { Finding } from '../diagnosis/findings/types.ts';
import { formatHttpDate } from '../http/dates.ts';
import type { Exchange } from '../http/exchange.ts';
import { hasField } from '../http/headers.ts';
import { UNKNOWN_URL, isHttpUrl } from '../http/urls.ts';
import type { Violation } from '../policy/types.ts';
import { gapsIn } from '../report/not-checked.ts';
import { maskField, withoutUserInfo } from '../input/secrets/mask.ts';
import { checkArgument, is, objectWith, optional, text } from './arguments.ts';
import { fieldsOf, isHeaders, readResponse } from './foreign-response.ts';
import type { ReadResponse, RequestLike, ResponseLike } from './foreign-response.ts';
import { policyFrom } from './profiles.ts';
import type { ProfileChoice } from './profiles.ts';
import { time } from './shapes.ts';

export interface CheckResponseOptions {
  /** A URL or a path. Needed with a profile, unless the response or `request` has it. */
  url?: string | URL;
  profile?: ProfileChoice;
  /** The request that was sent. A Fetch `Response` does not tell its headers, which some rules need. */
  request?: RequestLike;
  /** When the response arrived, in milliseconds. The default is now. */
  now?: number;
}

export interface ResponseCheck {
  findings: Finding[];
  violations: Violation[];
  /** What is neither a pass nor a violation: a rule that lacks facts, or a profile that has no rule for the response. */
  notChecked: { profile?: string; rule?: string; message: string }[];
}

const responseShape = is(
  'a Fetch Response, or a response of Node, supertest or Playwright',
  (value) => readResponse(value) !== undefined,
);
const address = is(
  'an http:// or https:// URL, or a path that starts with /',
  (value) => String(value).startsWith('/') || (isHttpUrl(String(value)) && URL.canParse(String(value))),
);
const optionsShape = objectWith('an object such as { profile: "spa" }', {
  url: optional(address),
  now: optional(time),
  request: optional(
    objectWith('a Request, or an object such as { headers }', {
      method: optional(text),
      url: optional(address),
      headers: optional(is('a Headers, or an object of names and values', isHeaders)),
    }),
  ),
});

function exchangeOf(response: ReadResponse, options: CheckResponseOptions): Exchange {
  // oxlint-disable-next-line no-restricted-properties -- The caller's response has just arrived.
  const { request, now = Date.now() } = options;
  const url = options.url ?? request?.url ?? response.request.url ?? UNKNOWN_URL;
  const sent = request ? fieldsOf(request.headers ?? {}) : response.request.headers;
  // The server adds Date as it sends a response.
  const date =
    response.isUnsent && !hasField(response.headers, 'date')
      ? [{ name: 'Date', value: formatHttpDate(now) }]
      : [];
  return {
    request: {
      method: (request?.method ?? response.request.method ?? 'GET').toUpperCase(),
      url: withoutUserInfo(new URL(url, response.request.url ?? 'http://localhost').href),
      headers: sent?.map(maskField) ?? [],
      // A browser adds most request headers after Playwright has seen them.
      headersWithheld: sent === undefined || (!request && response.known !== undefined),
    },
    response: { status: response.status, headers: [...response.headers.map(maskField), ...date] },
    requestTime: Number(now),
    responseTime: Number(now),
    ...response.known,
  };
}

/** `caller` is the public function, for messages about its arguments. */
export function judgeResponse(
  caller: string,
  response: unknown,
  options: CheckResponseOptions,
): ResponseCheck & { url: string } {
  checkArgument(caller, 'response', responseShape, response);
  checkArgument(caller, 'options', optionsShape, options);
  const policies = options.profile === undefined ? [] : [policyFrom(caller, options.profile)];
  const exchange = exchangeOf(readResponse(response) as ReadResponse, options);
  const { url } = exchange.request;
  if (policies.length > 0 && url === UNKNOWN_URL)
    throw new TypeError(
      `${caller}: options.url is needed, because this response does not tell its URL, and a profile's rules depend on it`,
    );
  const judgements = analyse([exchange], { policies });
  const hasRule = judgements.some((each) => each.policies.some(({ matched }) => matched.length > 0));
  // One response cannot match every rule, and a test may well be about an error page.
  const gaps = gapsIn({ judgements, policies }, judgements).filter(
    ({ kind }) => kind !== 'rule' && kind !== 'errors-only' && !(kind === 'requests' && hasRule),
  );
  return {
    url,
    findings: judgements.flatMap(({ findings }) => findings),
    violations: judgements.flatMap(({ violations }) => violations),
    notChecked: gaps.map(({ profile, rule, message }) => ({ profile, rule, message })),
  };
}

/** Judges one response, as `cachelens check` judges each in a file. The body is not read. */
export function checkResponse(response: ResponseLike, options: CheckResponseOptions = {}): ResponseCheck {
  const { findings, violations, notChecked } = judgeResponse('checkResponse', response, options);
  return { findings, violations, notChecked };
}
