import {
  type ConversationSettings,
  conversationSettings,
  type QueueSettings,
  queueSettings,
} from '../crds/schema/stored-work.ts';
import { settingsOf, type Tables } from './snapshot.ts';

const MEBIBYTE = 1024 * 1024;
const DEFAULTS = { queue: queueSettings.parse({}), conversations: conversationSettings.parse({}) };

export const queueSettingsOf = (tables: Tables): QueueSettings => settingsOf(tables).queue ?? DEFAULTS.queue;

export const conversationSettingsOf = (tables: Tables): ConversationSettings =>
  settingsOf(tables).conversations ?? DEFAULTS.conversations;

export const roomIn = ({ maxMebibytesPerTenant, maxMebibytes }: ConversationSettings) => ({
  bytes: maxMebibytesPerTenant * MEBIBYTE,
  totalBytes: maxMebibytes * MEBIBYTE,
});
