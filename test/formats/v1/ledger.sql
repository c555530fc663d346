CREATE SCHEMA sluice_test;
CREATE TABLE sluice_test.budget_totals (
    scope text NOT NULL,
    key text NOT NULL,
    writer text NOT NULL,
    total bigint NOT NULL,
    expires_at timestamp with time zone NOT NULL
);
CREATE TABLE sluice_test.dropped_months (
    ends_at timestamp with time zone NOT NULL,
    dropped_at timestamp with time zone DEFAULT now() NOT NULL
);
CREATE TABLE sluice_test.migrations (
    version integer NOT NULL,
    applied_at timestamp with time zone DEFAULT now() NOT NULL
);
CREATE TABLE sluice_test.records (
    writer text NOT NULL,
    seq bigint NOT NULL,
    ts timestamp with time zone NOT NULL,
    type text NOT NULL,
    request_id text,
    tenant text,
    caller text,
    feature text,
    alias text,
    provider text,
    model text,
    status integer,
    cost_usd numeric,
    record text NOT NULL
)
PARTITION BY RANGE (ts);
CREATE TABLE sluice_test.records_2026_12 (
    writer text NOT NULL,
    seq bigint NOT NULL,
    ts timestamp with time zone NOT NULL,
    type text NOT NULL,
    request_id text,
    tenant text,
    caller text,
    feature text,
    alias text,
    provider text,
    model text,
    status integer,
    cost_usd numeric,
    record text NOT NULL
);
ALTER TABLE ONLY sluice_test.records ATTACH PARTITION sluice_test.records_2026_12 FOR VALUES FROM ('2026-12-01 00:00:00+00') TO ('2027-01-01 00:00:00+00');
INSERT INTO sluice_test.budget_totals VALUES ('t:acme', 'budget:cf28eb3ab2e67f7d:2026-12-01T00', 'S8oZt5vkLGg', 10000000, '2027-01-03 00:00:00.033+00');
INSERT INTO sluice_test.migrations VALUES (1, '2026-12-21 03:29:19.361207+00');
INSERT INTO sluice_test.records_2026_12 VALUES ('mxwpuivn-17c2b236690a', 0, '2026-12-21 03:29:19.567+00', 'policy', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, '{"version":1,"type":"policy","ts":"2026-12-21T03:29:19.567Z","revision":"8a536a1531a1df6d","previous":null,"changed":[],"writer":"mxwpuivn-17c2b236690a","seq":0,"prev":"","mac":"ZOzKZ4TBxaUSii3BrxlH1f"}');
INSERT INTO sluice_test.records_2026_12 VALUES ('mxwpuivn-17c2b236690a', 1, '2026-12-21 03:29:19.533+00', 'call', 'req_3df9507014ce48049a14cc65ca111900', 'acme', 'app', NULL, 'chat', 'p', 'dear', 200, 0.01, '{"version":1,"type":"call","request_id":"req_3df9507014ce48049a14cc65ca111900","ts":"2026-12-21T03:29:19.533Z","tenant":"acme","caller":"app","feature":null,"user":null,"alias":"chat","endpoint":"/v1/chat/completions","workload":"interactive","quota":"own","replayed":false,"job_id":null,"degraded_from":null,"stream":false,"routed_from":null,"decisions":[],"route_reason":"weighted","provider":"p","model":"dear","region":null,"data_classes":[],"allowed_routes":[{"provider":"p","model":"dear","reason":"weighted"}],"dropped_routes":[],"fallback_step":0,"fallback_reason":null,"degraded":false,"cache":"bypass","cache_similarity":null,"cache_saved_usd":null,"guardrails":[],"tool_calls":[],"finish_reason":"stop","partial":false,"credential":null,"status":200,"error_code":null,"cancelled":false,"usage":{"input":20,"output":10,"cache_read":0,"cache_write":0,"reasoning":0},"usage_estimated":false,"cost_usd":"0.01","extra_cost_usd":null,"estimated_input_tokens":3,"price_book":"prices","revision":"8a536a1531a1df6d","ttft_ms":null,"latency_ms":34.1,"overhead_ms":10.4,"attempts":[{"provider":"p","model":"dear","kind":"first","credential":null,"status":200,"class":"ok","provider_error_code":null,"provider_request_id":"simulated-1","remedy":null,"unchecked":false,"ttft_ms":null,"latency_ms":17.9,"usage":{"input":20,"output":10,"cache_read":0,"cache_write":0,"reasoning":0},"usage_estimated":false,"cost_usd":"0.01","charged_usd":"0.01"}],"writer":"mxwpuivn-17c2b236690a","seq":1,"prev":"ZOzKZ4TBxaUSii3BrxlH1f","mac":"HMjtmNIstQRReEhTIgb96A"}');
INSERT INTO sluice_test.records_2026_12 VALUES ('mxwpuivn-17c2b236690a', 2, '2026-12-21 03:29:19.577+00', 'shutdown', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, '{"version":1,"type":"shutdown","ts":"2026-12-21T03:29:19.577Z","writer":"mxwpuivn-17c2b236690a","seq":2,"prev":"HMjtmNIstQRReEhTIgb96A","mac":"L8okjYWk4aA4UhbCGruPHz"}');
ALTER TABLE ONLY sluice_test.budget_totals
    ADD CONSTRAINT budget_totals_pkey PRIMARY KEY (scope, key, writer);
ALTER TABLE ONLY sluice_test.dropped_months
    ADD CONSTRAINT dropped_months_pkey PRIMARY KEY (ends_at);
ALTER TABLE ONLY sluice_test.migrations
    ADD CONSTRAINT migrations_pkey PRIMARY KEY (version);
ALTER TABLE ONLY sluice_test.records
    ADD CONSTRAINT records_pkey PRIMARY KEY (writer, seq, ts);
ALTER TABLE ONLY sluice_test.records_2026_12
    ADD CONSTRAINT records_2026_12_pkey PRIMARY KEY (writer, seq, ts);
CREATE INDEX records_request_id_idx ON ONLY sluice_test.records USING btree (request_id);
CREATE INDEX records_2026_12_request_id_idx ON sluice_test.records_2026_12 USING btree (request_id);
CREATE INDEX records_ts_idx ON ONLY sluice_test.records USING btree (ts);
CREATE INDEX records_2026_12_ts_idx ON sluice_test.records_2026_12 USING btree (ts);
ALTER INDEX sluice_test.records_pkey ATTACH PARTITION sluice_test.records_2026_12_pkey;
ALTER INDEX sluice_test.records_request_id_idx ATTACH PARTITION sluice_test.records_2026_12_request_id_idx;
ALTER INDEX sluice_test.records_ts_idx ATTACH PARTITION sluice_test.records_2026_12_ts_idx;
