// Resolves the frameworks from this folder's own node_modules.
export { createAnthropic } from '@ai-sdk/anthropic';
export { createOpenAI } from '@ai-sdk/openai';
export { ChatAnthropic } from '@langchain/anthropic';
export { ChatOpenAI } from '@langchain/openai';
export { jsonSchema, stepCountIs, streamText } from 'ai';
