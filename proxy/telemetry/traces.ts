import {
  type Attributes,
  defaultTextMapGetter,
  ROOT_CONTEXT,
  SpanKind,
  SpanStatusCode,
  trace,
} from '@opentelemetry/api';
import { W3CTraceContextPropagator } from '@opentelemetry/core';
import { OTLPTraceExporter } from '@opentelemetry/exporter-trace-otlp-proto';
import { defaultResource, detectResources, envDetector, resourceFromAttributes } from '@opentelemetry/resources';
import { BasicTracerProvider, BatchSpanProcessor } from '@opentelemetry/sdk-trace-base';
import type { ProviderType } from '../../crds/schema/provider-type.ts';
import { promptTokens } from '../../policy/usage.ts';
import type { Attempt } from '../call/attempt.ts';
import type { Call } from '../call/call.ts';
import type { CallRecord } from './call-record.ts';

export interface Traces {
  observe(call: Call, record: CallRecord): void;
  close(): Promise<void>;
}

const FLUSH_MS = 3000;

/** The GenAI conventions' names, where they differ from ours. */
const PROVIDER_NAMES: Partial<Record<ProviderType, string>> = {
  'azure-openai': 'azure.ai.openai',
  bedrock: 'aws.bedrock',
  gemini: 'gcp.gemini',
  vertex: 'gcp.vertex_ai',
  mistral: 'mistral_ai',
  xai: 'x_ai',
};

const attemptAttributes = ({
  step: { provider, model },
  move,
  usage,
  finish,
  status,
  failure,
}: Attempt): Attributes => ({
  'gen_ai.provider.name': PROVIDER_NAMES[provider.type] ?? provider.type,
  'gen_ai.request.model': model,
  'gen_ai.usage.input_tokens': promptTokens(usage),
  'gen_ai.usage.output_tokens': usage.output,
  'gen_ai.response.finish_reasons': finish && [finish],
  'server.address': new URL(provider.baseURL).hostname,
  'http.response.status_code': status,
  'error.type': failure?.class,
  'sluice.provider': provider.name,
  'sluice.attempt.kind': move.kind,
});

const callAttributes = (record: CallRecord): Attributes => ({
  'http.route': record.endpoint,
  'http.response.status_code': record.status,
  'error.type': record.error_code ?? undefined,
  'sluice.request_id': record.request_id,
  'sluice.tenant': record.tenant ?? undefined,
  'sluice.caller': record.caller ?? undefined,
  'sluice.alias': record.alias ?? undefined,
  'sluice.route_reason': record.route_reason ?? undefined,
  'sluice.cost_usd': record.cost_usd ?? undefined,
});

/** Spans are made from a call that has ended, so tracing adds nothing to its latency. They hold no content. */
export function openTraces(endpoint: string): Traces {
  if (!/^https?:\/\//.test(endpoint) || !URL.canParse(endpoint))
    throw new Error('--otlp-endpoint must be an http or https URL');
  const url = endpoint.replace(/(\/v1\/traces)?\/*$/, '/v1/traces');
  const provider = new BasicTracerProvider({
    resource: defaultResource()
      .merge(resourceFromAttributes({ 'service.name': 'sluice' }))
      .merge(detectResources({ detectors: [envDetector] })),
    spanProcessors: [new BatchSpanProcessor(new OTLPTraceExporter({ url, timeoutMillis: FLUSH_MS }))],
  });
  const tracer = provider.getTracer('sluice');
  const propagator = new W3CTraceContextPropagator();

  function observe({ channel, receivedAt, elapsedMs, attempts, request, side }: Call, record: CallRecord): void {
    const parent = propagator.extract(ROOT_CONTEXT, channel.headers, defaultTextMapGetter);
    const options = {
      kind: side ? SpanKind.INTERNAL : SpanKind.SERVER,
      startTime: receivedAt,
      attributes: callAttributes(record),
    };
    const span = tracer.startSpan(side?.purpose ?? record.endpoint, options, parent);
    const operation = request?.dialect === 'embeddings' ? 'embeddings' : 'chat';
    for (const attempt of span.isRecording() ? attempts : []) {
      const startTime = receivedAt + attempt.startedAtMs;
      const attributes = { 'gen_ai.operation.name': operation, ...attemptAttributes(attempt) };
      const child = tracer.startSpan(
        `${operation} ${attempt.step.model}`,
        { kind: SpanKind.CLIENT, startTime, attributes },
        trace.setSpan(parent, span),
      );
      if (attempt.failure) child.setStatus({ code: SpanStatusCode.ERROR, message: attempt.failure.code });
      child.end(startTime + (attempt.latencyMs ?? 0));
    }
    if (record.status >= 500 || record.partial) span.setStatus({ code: SpanStatusCode.ERROR });
    span.end(receivedAt + elapsedMs);
  }
  return { observe, close: () => provider.shutdown().catch(() => {}) };
}
