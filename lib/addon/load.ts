import { existsSync } from 'node:fs';
import { isOurs, messageOf } from '../errors.js';

function platformName(): string {
  const name = `${process.platform}-${process.arch}`;
  if (process.platform !== 'linux') return name;
  const { header } = process.report.getReport() as { header: { glibcVersionRuntime?: string } };
  return `${name} (${header.glibcVersionRuntime ? `glibc ${header.glibcVersionRuntime}` : 'musl'})`;
}

// Where node-gyp-build would end up, in a third of the time that it takes to look.
function usualPath(root: string): string | undefined {
  const { platform, arch, env } = process;
  if (env.PREBUILDS_ONLY || env.NUNIQ_PREBUILD || env.LIBC) return undefined;
  const local = `${root}/build/Release/nuniq.node`;
  if (existsSync(local)) return local;
  const prebuilt = `${root}/prebuilds/${platform}-${arch}/nuniq.glibc.node`;
  return existsSync(prebuilt) && !existsSync('/etc/alpine-release') ? prebuilt : undefined;
}

/** Loads a local build if there is one, and otherwise the prebuilt binary for this platform. */
export function loadAddon(): unknown {
  try {
    const root = `${__dirname}/../..`;
    return require(usualPath(root) ?? require('node-gyp-build').resolve(root));
  } catch (cause) {
    if (isOurs(cause)) throw cause;
    throw new Error(
      `nuniq could not load its native addon on ${platformName()}, Node ${process.version}. ` +
        'To build it here, install a C++20 compiler, make and Python, and run `npm rebuild nuniq --build-from-source` ' +
        '(with pnpm, `pnpm approve-builds`). If you bundle your program, mark nuniq as external. ' +
        `The cause: ${messageOf(cause).split('\n')[0]}`,
      { cause },
    );
  }
}
