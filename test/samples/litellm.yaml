# A LiteLLM proxy's config, as a café chain might keep it. Its keys are made up.
model_list:
  - model_name: gpt-4o
    litellm_params:
      model: azure/gpt-4o-eu
      api_base: https://eu.openai.azure.com/
      api_key: os.environ/AZURE_EU_KEY
      api_version: 2024-10-21
      rpm: 900
      tpm: 150000
      order: 1
    model_info:
      base_model: azure/gpt-4o
      input_cost_per_token: 0.00000275
      output_cost_per_token: 1.1e-05
  - model_name: gpt-4o
    litellm_params:
      model: openai/gpt-4o
      api_key: sk-literal-provider-key
      rpm: 100
      order: 1
    model_info: { input_cost_per_token: 0.0000025, output_cost_per_token: 0.00001 }
  - model_name: gpt-4o
    litellm_params: { model: openrouter/openai/gpt-4o, order: 2 }
  - model_name: Claude_Sonnet
    litellm_params:
      model: "anthropic/claude-sonnet-4-5"
      max_parallel_requests: 20
      timeout: 90
      temperature: 0.2
    model_info: { max_input_tokens: 200000, supports_vision: true }
  - model_name: long
    litellm_params: { model: gemini/gemini-2.5-pro }
  - model_name: "*"
    litellm_params: { model: "openai/*" }

router_settings:
  routing_strategy: simple-shuffle
  num_retries: 2
  timeout: 30
  allowed_fails: 3
  cooldown_time: 45
  model_group_alias: { gpt-4: gpt-4o }
  fallbacks: [{ gpt-4o: [Claude_Sonnet, retired] }]
  context_window_fallbacks: [{ gpt-4o: [long] }]
  redis_password: literal-redis-password

litellm_settings:
  num_retries: 5
  drop_params: true
  success_callback: [langfuse]
  max_budget: 2500.5
  budget_duration: 30d
  cache: true
  cache_params: { type: redis, ttl: 600 }

general_settings:
  master_key: sk-literal-master-key
  global_max_parallel_requests: 500
  database_url: postgresql://litellm:literal-password@db/litellm
