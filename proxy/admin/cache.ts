import { z } from 'zod';
import { objectName } from '../../crds/schema/fields.ts';
import { GatewayError } from '../errors/gateway-error.ts';
import { type AdminContext, type AdminRoutes, readOrder } from './order.ts';

const order = z.strictObject({
  tenant: objectName.optional(),
  alias: objectName.optional(),
  reason: z.string().max(1024).optional(),
});

export const cacheRoutes = ({ gateway, recordAction }: AdminContext): AdminRoutes => ({
  async 'POST /cache/purge'(body) {
    const { tenant, alias, reason } = readOrder(order, body);
    const purged = await gateway.cache.store.purge({ tenant, alias }).catch(() => {
      throw new GatewayError('STORE_UNAVAILABLE', 'The store that holds the cache is down.');
    });
    recordAction('cache.purge', { tenant: tenant ?? null, alias: alias ?? null, reason: reason ?? null, purged });
    return { purged };
  },
});
