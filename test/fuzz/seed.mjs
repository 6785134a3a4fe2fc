// Writes the fuzzers' first inputs under the folder given: the golden bytes, and a sample of each text format.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const golden = JSON.parse(readFileSync(new URL('../fixtures/format-1.json', import.meta.url), 'utf8'));
const TEXTS = [
  'a\r\nÉ \rb\n\n',
  'k,a,b\r\n1,"x""\ny",é\n2, "z" ,3\n4,5\n',
  '{"k":1,"a":"\\u00e9\\ud83d\\ude42","b":{"c":[1.5e3,true,{"d":null}]}}\n{"k":"x","a":-0,"b.c":false}\n',
];

const corpora = {
  stored: Object.values(golden).map(({ base64 }) => Buffer.from(base64, 'base64')),
  scan: TEXTS.flatMap((text, kind) =>
    [0, 20, 96].map((flags) => Buffer.from([kind, flags, 128, ...Buffer.from(text.repeat(3))])),
  ),
};
for (const [target, inputs] of Object.entries(corpora)) {
  mkdirSync(join(process.argv[2], target), { recursive: true });
  for (const [i, input] of inputs.entries()) writeFileSync(join(process.argv[2], target, `seed-${i}`), input);
}
