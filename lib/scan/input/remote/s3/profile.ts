// AWS's shared config and credentials files.
import { readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { badInput, codeOf, describe } from '../../../../errors.js';
import { fileError } from '../../source.js';

/** A setting nested under another is named as in `s3.endpoint_url`. */
export type Section = Map<string, string>;

function sectionsOf(text: string): Map<string, Section> {
  const sections = new Map<string, Section>();
  let [section, outer] = [new Map<string, string>(), ''];
  for (const whole of text.split(/\r?\n/)) {
    const line = whole.replace(/(^|\s)[#;].*/, '');
    const title = /^\s*\[(.*)\]/.exec(line)?.[1].trim().replace(/\s+/, ' ').replace(/["']/g, '');
    if (title !== undefined) {
      section = sections.get(title) ?? new Map();
      sections.set(title, section);
      outer = '';
    }
    const [, indent, name, value] = /^(\s*)([\w.-]+)\s*=(.*)$/.exec(line) ?? [];
    if (name === undefined) continue;
    const isNested = indent !== '' && outer !== '';
    section.set((isNested ? outer : '') + name.toLowerCase(), value.trim());
    if (!isNested) outer = value.trim() === '' ? `${name.toLowerCase()}.` : '';
  }
  return sections;
}

function readSections(variable: string, name: string): Map<string, Section> {
  const path = (process.env[variable] || `~/.aws/${name}`).replace(/^~(?=[/\\])/, () => homedir());
  try {
    return sectionsOf(readFileSync(path, 'utf8'));
  } catch (error) {
    if (/^(ENOENT|ENOTDIR)$/.test(codeOf(error) ?? '')) return new Map();
    throw fileError(path, error);
  }
}

export interface Profile {
  name: string;
  settings: Section;
}

/** The one that AWS_PROFILE names, with the settings of its `services` section. */
export function readProfile(): Profile {
  const name = process.env.AWS_PROFILE || process.env.AWS_DEFAULT_PROFILE || 'default';
  const config = readSections('AWS_CONFIG_FILE', 'config');
  const parts = [
    name === 'default' ? config.get(name) : undefined,
    config.get(`profile ${name}`),
    readSections('AWS_SHARED_CREDENTIALS_FILE', 'credentials').get(name),
  ].filter((part) => part !== undefined);
  if (name !== 'default' && parts.length === 0)
    throw badInput(
      `AWS_PROFILE is ${describe(name)}, and neither of AWS's config and credentials files has that profile`,
    );
  const settings = new Map(parts.flatMap((part) => [...part]));
  for (const [setting, value] of config.get(`services ${settings.get('services')}`) ?? []) settings.set(setting, value);
  return { name, settings };
}
