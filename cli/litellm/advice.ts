/** What to do about a setting that has no place in a policy, by its path. The first that matches is given. */
const ADVICE: readonly (readonly [RegExp, string])[] = [
  [/^environment_variables/, "a policy sets no variables. Export it in the proxy's environment if it is still needed"],
  [/^include/, 'other files are not read. Paste their settings into this one'],
  [/^credential_list/, 'no imported deployment uses it'],
  [/\.redis_|cache_params\.(host|port|password|url)$/, 'Redis is a flag: sluice serve --redis'],
  [/\.database_url$/, 'keys, teams and models in the database are not read. For a ledger, use sluice serve --postgres'],
  [/callback|\.alerting/, 'Sluice has metrics, traces and an audit log instead'],
  [/guardrails/, 'write a GuardrailPolicy'],
  [/content_policy_fallbacks$/, "Sluice never sends a prompt to another model after a content filter's refusal"],
  [/budget/, 'spend is NOT capped by it. Budgets belong to a TenantQuota or a GatewayKey'],
  [/\.(retry_policy|retry_after|max_retries)$/, "see a FallbackChain's retry"],
  [/\.(allowed_fails_policy|disable_cooldowns)$/, "see a ModelProvider's breaker"],
  [/\.enable_pre_call_checks$/, "Sluice always checks a prompt against a model's contextWindow, where one is given"],
  [/\.(azure_ad_token|tenant_id|client_id|client_secret|aws_profile_name)$/, "the proxy's own cloud identity is used"],
  [/fallbacks(\[\d+\])?$/, 'must be a list of entries such as { gpt-4: [claude] }'],
];

export const adviceFor = (path: string): string =>
  ADVICE.find(([pattern]) => pattern.test(path))?.[1] ?? 'Sluice has no such setting';
