// Preloaded into a proxy. After SIGUSR2, its calendar is 32 days ahead.
const realNow = Date.now;
process.on('SIGUSR2', () => {
  Date.now = () => realNow() + 32 * 86_400_000;
  console.error('the clock has moved');
});
