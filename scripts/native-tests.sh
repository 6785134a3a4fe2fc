#!/usr/bin/env bash
# The C++ tests: under AddressSanitizer and UBSan with the fuzzers, under ThreadSanitizer, and on
# ARM64 under qemu. Name parts to run only those, or `compile` to run none.
# FUZZ_SECONDS is how long each fuzzer runs.
set -euo pipefail
cd "$(dirname "$0")/.."

clang=(-DCMAKE_C_COMPILER=clang -DCMAKE_CXX_COMPILER=clang++ -DCMAKE_C_FLAGS=-O1 -DCMAKE_CXX_FLAGS=-O1)

build() {
  local folder=build-$1
  shift
  cmake -S . -B "$folder" -G Ninja -DNUNIQ_TESTS=ON --log-level=WARNING "$@" >/dev/null
  cmake --build "$folder" -- --quiet
}

sanitized() { build asan "${clang[@]}" -DNUNIQ_SANITIZE=address,undefined -DNUNIQ_FUZZ=ON; }
for_threads() { build tsan "${clang[@]}" -DNUNIQ_SANITIZE=thread; }
for_arm() {
  build arm -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_C_COMPILER=aarch64-linux-gnu-gcc -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++ -DCMAKE_CXX_FLAGS=-O2 -DCMAKE_EXE_LINKER_FLAGS=-static
}

compile() {
  sanitized
  for_threads
  for_arm
}

# Without address randomisation, whose widest setting the sanitizers' runtimes cannot start under.
run() { setarch "$(uname -m)" -R "$@"; }

address() {
  sanitized
  run build-asan/native_tests
}

fuzz() {
  sanitized
  node test/fuzz/seed.mjs build-asan/corpus
  local jobs=()
  for target in stored foreign scan events time parquet codecs; do
    (
      log=build-asan/$target.log
      # A zstd frame may ask for a window of 2 GiB, which is within the stated limit.
      [[ $target == codecs ]] && most_mb=2049 || most_mb=2048
      run build-asan/fuzz_$target -seed=1 -timeout=10 -max_len=10000 -max_total_time="${FUZZ_SECONDS:-10}" \
        -malloc_limit_mb=$most_mb -artifact_prefix=build-asan/ build-asan/corpus/$target 2>"$log" ||
        { tail -n 40 "$log"; exit 1; }
      echo "$target: $(tail -n 1 "$log")"
    ) &
    jobs+=($!)
  done
  for job in "${jobs[@]}"; do wait "$job"; done
}

thread() {
  for_threads
  run build-tsan/native_tests threads
}

arm() {
  for_arm
  NUNIQ_KERNEL=neon qemu-aarch64 build-arm/native_tests
}

for part in ${*:-address fuzz thread arm}; do
  echo "== $part"
  $part
done
