// Client libraries fetch things of their own, such as tokenizer tables. No test may leave this machine.
const realFetch = globalThis.fetch;

globalThis.fetch = async (target, options) => {
  const { hostname, protocol } = new URL(target.url ?? target);
  if (protocol !== 'data:' && !/^(127\.[\d.]+|localhost|\[::1\])$/.test(hostname)) {
    throw new Error(`A test tried to reach ${hostname}, which is not on loopback.`);
  }
  return realFetch(target, options);
};
