import { defineConfig } from 'vitest/config';

// Tests load the built package by its name, as users do.
const common = {
  setupFiles: ['test/support/no-aws.ts'],
  maxConcurrency: 20,
  testTimeout: 120_000,
  hookTimeout: 60_000,
  server: { deps: { external: [/\/dist\//] } },
};

export default defineConfig({
  test: {
    maxWorkers: '100%',
    projects: [
      { test: { ...common, name: 'unit', include: ['test/**/*.test.ts'], exclude: ['test/servers/**'] } },
      { test: { ...common, name: 'servers', include: ['test/servers/*.test.ts'] } },
    ],
  },
});
