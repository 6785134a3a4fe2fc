#!/usr/bin/env bash
# clang-format and clang-tidy on all C++, tests and benchmarks included.
set -euo pipefail
cd "$(dirname "$0")/.."

git ls-files -z '*.cc' '*.h' | xargs -0 clang-format --dry-run --Werror

node scripts/zstd.mjs
flags=(-std=c++20 -fno-rtti -Wall -Wextra -Wno-missing-field-initializers -DNAPI_VERSION=8 -DNAPI_CPP_EXCEPTIONS -I"$PWD/native" -isystem vendor/zstd/lib)
for folder in xxhash-addon/xxHash node-addon-api node-api-headers/include; do flags+=(-isystem "node_modules/$folder"); done
tidy() { xargs -0 -P "$(nproc)" -I {} clang-tidy --quiet {} -- "${flags[@]}" "$@" 2>&1 | sed '/warnings generated/d'; }

# Most of a file's time goes to the standard headers, so they are checked as they are built: joined.
rm -rf build-tidy
node scripts/sources.mjs --join build-tidy binding core >/dev/null
git ls-files 'test/native/*.cc' | sed "s|.*|#include \"$PWD/&\"  // NOLINT(bugprone-suspicious-include)|" >build-tidy/tests.cc
{ printf '%s\0' build-tidy/*.cc; git ls-files -z 'test/fuzz/*.cc' 'bench/*.cc'; } | tidy
printf 'native/kernels/neon.cc' | tidy --target=aarch64-linux-gnu
