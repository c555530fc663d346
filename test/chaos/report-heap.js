// Preloaded into a proxy that runs with --expose-gc. On SIGUSR2 it prints what it holds after a full collection.
process.on('SIGUSR2', () => {
  // Buffers are let go only by the collection after the one that finds them dead.
  gc();
  gc();
  const { heapUsed, external } = process.memoryUsage();
  console.error(JSON.stringify({ msg: 'heap', bytes: heapUsed + external }));
});
