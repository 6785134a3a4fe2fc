#!/usr/bin/env bash
# Installs nuniq outside the checkout in each way that users do, and counts the lines of a file with it.
set -euo pipefail
cd "$(dirname "$0")/.."
repo=$PWD
export PATH=$repo/node_modules/.bin:$PATH JOBS=max npm_config_audit=false npm_config_fund=false
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
printf 'a\nb\na\nc\n' >"$work/lines.txt"

quietly() { "$@" >"$work/log" 2>&1 || { tail -n 40 "$work/log"; exit 1; }; }
counts() { [[ $("$@" "$work/lines.txt") == 3 ]] || { echo "wrong count from: $*"; exit 1; }; }

project() {
  echo "== $1"
  cd "$(mktemp -d -p "$work")"
  echo '{ "private": true }' >package.json
}

node --input-type=module -e "
  import { parquetWriteFile } from 'hyparquet-writer';
  parquetWriteFile({ filename: process.argv[1], columnData: [{ name: 'v', data: ['a', 'b', 'a', 'c'] }] });
" "$work/table.parquet"

use() {
  local job='scan(process.argv.at(-1)).then(({ columns }) => console.log(String(Math.round(columns[0].sketch.estimate()))))'
  echo "const { scan } = require('nuniq'); $job" >required.cjs
  echo "import { scan } from 'nuniq'; $job" >imported.mjs
  cp "$repo/test/install/consumer.mts" .
  tsc --strict --module nodenext --target es2022 --types node --typeRoots "$repo/node_modules/@types" consumer.mts
  for program in required.cjs imported.mjs consumer.mjs; do counts node $program; done
  counts node_modules/.bin/nuniq
  [[ $(node_modules/.bin/nuniq "$work/table.parquet") == 3 && -f node_modules/nuniq/vendor/zstd/LICENSE ]] || { echo 'no Parquet, or no licence'; exit 1; }
}

echo '== pack, in a fresh copy'
mkdir "$work/copy"
git ls-files -z | xargs -0 cp --parents -t "$work/copy"
cd "$work/copy"
tarball=$work/$(npm pack --silent --pack-destination "$work" 2>"$work/log") || { tail -n 40 "$work/log"; exit 1; }
publint --strict "$tarball"
quietly attw "$tarball"
newest() { objdump -T prebuilds/linux-*/nuniq.glibc.node | grep -oE "$1_[0-9.]+" | sort -V | tail -n 1; }
for library in GLIBC GLIBCXX CXXABI; do
  grep -qF "\`$(newest $library)\`" docs/install.md || { echo "docs/install.md does not state $(newest $library)"; exit 1; }
done

# Any attempt to compile now fails.
no_compiler=(env CC=false CXX=false PYTHON=false MAKE=false)

project 'the tarball, with --ignore-scripts'
quietly "${no_compiler[@]}" npm install --ignore-scripts "$tarball"
use

echo "== the README's nightly job"
cp -r node_modules/nuniq/docs/sample/events .
sed -n 's/^\$ //p' node_modules/nuniq/README.md >job.sh
PATH=$PWD/node_modules/.bin:$PATH quietly bash -e job.sh
[[ $(node_modules/.bin/nuniq daily/ --by ts:day --csv) == $'ts,distinct\n2026-01-06,2' ]] || { echo 'the job left other counts'; exit 1; }

cp "$repo/test/install/digest.mjs" .
expected=$(node digest.mjs)
for runtime in 'node@22.23.3' 'node@24.21.0' 'bun@1.5.0' 'deno@2.9.6 run -A'; do
  echo "== the same bytes on $runtime"
  read -r package arguments <<<"$runtime"
  quietly npm install --prefix "$work/$package" "$package"
  program=$work/$package/node_modules/.bin/${package%@*}
  "$program" --version | grep -qF "${package#*@}"
  [[ $("$program" $arguments digest.mjs) == "$expected" ]] || { echo "other bytes on $package"; exit 1; }
  counts "$program" $arguments node_modules/nuniq/dist/cli/main.js
done

echo '== bundled by esbuild'
esbuild imported.mjs --bundle --platform=node --format=esm --external:nuniq --outfile=bundle.mjs --log-level=warning
counts node bundle.mjs

echo '== no matching prebuild'
rm -r node_modules/nuniq/prebuilds
node required.cjs 2>"$work/log" && exit 1
grep -qE 'could not load its native addon on linux-.*glibc.*npm rebuild nuniq' "$work/log" || { cat "$work/log"; exit 1; }

project 'the tarball, with pnpm'
quietly "${no_compiler[@]}" pnpm add "$tarball"
use

project 'the tarball, compiled from source'
tar -xzf "$tarball" --exclude 'package/prebuilds' && tar -czf source.tgz package && rm -r package
quietly npm install ./source.tgz
use

project 'a git URL'
quietly npm install "git+file://$repo"
use
