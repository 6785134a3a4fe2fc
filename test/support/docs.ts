// Runs the docs' examples. In a `js` block, a comment after console.log is what it must print.
// In a `console` block, the lines after each `$ command` are.
import { spawnSync } from 'node:child_process';
import { chmodSync, cpSync, existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { CLI, ROOT } from './index';

export const PAGES = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

export const SAMPLE = join(ROOT, 'docs/sample');

export const EVENTS = Object.fromEntries(
  readdirSync(join(SAMPLE, 'events')).map((name) => [`events/${name}`, readFileSync(join(SAMPLE, 'events', name))]),
);

export const textOf = (page) => readFileSync(join(ROOT, page), 'utf8');

export const examplesIn = (pages) =>
  pages.flatMap((page) =>
    [...textOf(page).matchAll(/^```(js|console)\n(.*?)^```/gms)].map(([, language, code], i) => ({
      ...{ page, number: i + 1, language, code },
      needsServer: /REDIS_URL|DATABASE_URL|S3_URL/.test(code),
    })),
  );

export function runExample({ language, code }, file, env = {}) {
  if (!existsSync(file('visits.csv'))) {
    cpSync(SAMPLE, file(), { recursive: true });
    chmodSync(file('bin/nuniq', `#!/bin/sh\nexec "${process.execPath}" "${CLI}" "$@"\n`), 0o755);
    symlinkSync(ROOT, file('node_modules/nuniq'));
    for (const name of ['ioredis', 'pg', 'apache-arrow'])
      symlinkSync(join(ROOT, 'node_modules', name), file(`node_modules/${name}`));
  }
  const all = (pattern) => [...code.matchAll(pattern)].map(([, text]) => `${text}\n`).join('');
  const [program, args, expected] =
    language === 'js'
      ? [process.execPath, [file('example.mjs', code)], all(/console\.log\(.*\); \/\/ (.*)/g)]
      : ['bash', ['-ec', all(/^\$ (.*)/gm)], all(/^([^$\n].*)/gm)];
  const options = {
    cwd: file(),
    encoding: 'utf8',
    timeout: 60_000,
    env: { ...process.env, ...env, FORCE_COLOR: '0', PATH: `${file('bin')}:${process.env.PATH}` },
  };
  const { status, stdout, stderr } = spawnSync(program, args, options);
  // A terminal gets aligned columns where a pipe gets tabs.
  const squeezed = (text) => text.replace(/[ \t]+/g, ' ');
  expect({ status, stderr, stdout: squeezed(stdout) }).toEqual({ status: 0, stderr: '', stdout: squeezed(expected) });
}
