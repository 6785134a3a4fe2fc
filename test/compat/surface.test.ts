// A program written against a release must compile against every later one, wherever the files have moved.
import { cpSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { isolated, node, ROOT, scratch } from '../support';

const ENTRIES = {
  nuniq: 'index',
  'nuniq/interop': 'interop/index',
  'nuniq/stream': 'stream/index',
  'nuniq/report': 'report/index',
  'nuniq/bullmq': 'bullmq/index',
};
const PROGRAMS = join(ROOT, 'test/compat/released');
const file = scratch();

const filesIn = (folder, ending) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith(ending))
    .map((name) => join(folder, name));

/** The compiler's complaints about the programs, against a copy of the package whose declarations were edited. */
function complaints(edit = (text) => text) {
  rmSync(file('copy'), { recursive: true, force: true });
  for (const name of ['dist', 'package.json']) cpSync(join(ROOT, name), file(`copy/${name}`), { recursive: true });
  cpSync(PROGRAMS, file('copy/released'), { recursive: true });
  symlinkSync(join(ROOT, 'node_modules'), file('copy/node_modules'), 'junction');
  for (const path of filesIn(file('copy/dist'), '.d.ts')) writeFileSync(path, edit(readFileSync(path, 'utf8')));
  return node([join(ROOT, 'node_modules/typescript/bin/tsc'), '-p', 'released'], { cwd: file('copy') }).stdout;
}

test('programs written against the releases compile', () => {
  expect(complaints()).toBe('');
});

test.each([
  ['an export is removed', /export \{ union \}.*/, ''],
  ['a member is removed', /toHyperLogLog\(\).*/, ''],
  ['an option is removed', /stallMs\?.*/, ''],
  ['an inline option is renamed', 'copy?:', 'clone?:'],
  ['an option becomes required', 'trim?:', 'trim:'],
  ["a method's argument is narrowed", 'advance(timestamp: number | Date)', 'advance(timestamp: number)'],
  ['an optional argument is removed', 'bounds(confidence?: number)', 'bounds()'],
  ['a result is widened', 'has(key: Key): boolean', 'has(key: Key): boolean | undefined'],
  ['a result loses its type', 'registers(): Uint8Array', 'registers(): any'],
  ['a code is removed', " | 'ERR_NUNIQ_DETACHED'", ''],
])('they do not if %s', (_, pattern, replacement) => {
  expect(complaints((text) => text.replace(pattern, replacement))).toMatch(/^released\/\w+\.mts.*error/m);
});

test.each(Object.entries(ENTRIES))('they use all that %s exports', async (entry, path) => {
  const declared = readFileSync(join(ROOT, `dist/${path}.d.ts`), 'utf8').replace(/\/\*.*?\*\/|from '.*?'/gs, '');
  const names = declared.match(/\w+/g).filter((word) => !/^(export|type|declare|const|string)$/.test(word));
  const membersOf = (object) =>
    object === null || object === Object.prototype || object === Function.prototype
      ? []
      : [...Object.getOwnPropertyNames(object), ...membersOf(Object.getPrototypeOf(object))];
  const members = Object.values(await import(entry))
    .filter((value) => typeof value === 'function' && String(value).startsWith('class'))
    .flatMap((Class) => [...membersOf(Class), ...membersOf(Class.prototype)])
    .filter((name) => !/^(constructor|prototype|length|name)$/.test(name));
  const used = new Set(filesIn(PROGRAMS, '.mts').flatMap((program) => readFileSync(program, 'utf8').match(/\w+/g)));
  expect([...names, ...members].filter((name) => !used.has(name))).toEqual([]);
});

test('import and require give the same things', () => {
  const differing = isolated(`
    Promise.all(${JSON.stringify(Object.keys(ENTRIES))}.map(async (entry) => {
      const imported = await import(entry);
      return Object.keys(require(entry)).filter((name) => imported[name] !== require(entry)[name]);
    })).then((names) => console.log(JSON.stringify(names)));`);
  expect(differing).toEqual([[], [], [], [], []]);
});

test('a program that uses a sketch does not load the scanner, and the entry points share their classes', () => {
  const facts = isolated(`
    const loaded = () => Object.keys(require.cache).some((path) => path.includes('scanner'));
    const before = (new nuniq.UltraLogLog().add('a').estimate(), loaded());
    const { fromRedis, toRedis } = require('nuniq/interop');
    const foreign = fromRedis(toRedis(new nuniq.HyperLogLog({ hash: 'redis' }).add('a')));
    nuniq.scan('LICENSE').then(({ columns: [{ sketch }] }) => console.log(JSON.stringify([
      before, loaded(), sketch instanceof nuniq.UltraLogLog, foreign instanceof nuniq.HyperLogLog, foreign.estimate() > 0,
      Object.keys(nuniq).filter((name) => typeof nuniq[name] === 'function' && nuniq[name].name !== name),
    ])));`);
  expect(facts).toEqual([false, true, true, true, true, []]);
});

test('stack traces lead to the source, and bytecode that is damaged or missing is done without', () => {
  const { stderr } = node(['--enable-source-maps', '-e', "new (require('nuniq').UltraLogLog)({ precision: 1 })"]);
  expect(stderr).toMatch(/at checkInteger \(.*lib.checks\.ts:\d+/);
  for (const name of ['dist', 'package.json', 'build/Release/nuniq.node'])
    cpSync(join(ROOT, name), file(`bare/${name}`), { recursive: true });
  for (const spoil of [(path) => writeFileSync(path, 'of another version'), rmSync]) {
    const saved = filesIn(file('bare/dist'), '.bytecode');
    expect(saved).toHaveLength(3);
    for (const path of saved) spoil(path);
    expect(node([file('bare/dist/cli/main.js')], { input: 'a\nb' }).stdout).toBe('2\n');
    expect(
      node(['-p', "String(new (require('./dist').UltraLogLog)().add('a').estimate())"], { cwd: file('bare') }).stdout,
    ).toBe('1\n');
  }
});
