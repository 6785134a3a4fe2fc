#include "hash/fingerprint.h"

#include <bit>
#include <utility>

#include "base/bytes.h"
#include "hash/murmur.h"

namespace nuniq {

namespace {

constexpr std::array<uint64_t, 4> kPrimes = {0xa5b85c5e198ed849, 0x8d58ac26afe12e47, 0xc47b6e9e3a970ed3,
                                             0xc6a4a7935bd1e995};

struct WordPair {
  uint64_t first;
  uint64_t second;
};

uint64_t wordAt(const char* bytes, ptrdiff_t index) { return load<uint64_t>(bytes + 8 * index); }
uint64_t foldedDown(uint64_t word) { return word ^ word >> 47; }

uint64_t joinWords(uint64_t high, uint64_t low) {
  return foldedDown((high ^ foldedDown((low ^ high) * kPrimes[3])) * kPrimes[3]) * kPrimes[3];
}

// Of 33 to 64 bytes: one pass over the first 32, and one over the last.
uint64_t ofMiddleLength(std::string_view bytes) {
  const char* const start = bytes.data();
  const char* const end = start + bytes.size();
  const auto pass = [](const char* four, uint64_t seed) {
    const uint64_t two = seed + wordAt(four, 1);
    const uint64_t three = two + wordAt(four, 2);
    return WordPair{three + wordAt(four, 3), std::rotr(seed + wordAt(four, 3), 52) + std::rotr(three, 31) +
                                                 std::rotr(seed, 37) + std::rotr(two, 7)};
  };
  const WordPair head = pass(start, wordAt(start, 0) + (bytes.size() + wordAt(end, -2)) * kPrimes[0]);
  const WordPair tail = pass(end - 32, wordAt(start, 2) + wordAt(end, -4));
  const uint64_t both =
      foldedDown((head.first + tail.second) * kPrimes[2] + (tail.first + head.second) * kPrimes[0]);
  return foldedDown(both * kPrimes[0] + head.second) * kPrimes[2];
}

WordPair ofFourWords(const char* four, WordPair seeds) {
  const uint64_t one = seeds.first + wordAt(four, 0);
  const uint64_t three = one + wordAt(four, 1) + wordAt(four, 2);
  return {three + wordAt(four, 3),
          std::rotr(seeds.second + one + wordAt(four, 3), 51) + std::rotr(three, 23) + one};
}

// The last 64 bytes seed a state, which then takes each 64 from the start.
uint64_t ofGreatLength(std::string_view bytes) {
  const uint64_t prime = kPrimes[1];
  const char* const end = bytes.data() + bytes.size();
  const uint64_t seed = wordAt(end, -2) ^ prime;
  WordPair left = ofFourWords(end - 64, {bytes.size(), seed});
  WordPair right = ofFourWords(end - 32, {bytes.size() * prime, kPrimes[0]});
  uint64_t third = (wordAt(end, -7) ^ kPrimes[0]) + foldedDown(left.second) * prime;
  uint64_t first = std::rotr(third + wordAt(bytes.data(), 0), 39) * prime;
  uint64_t second = std::rotr(seed, 33) * prime;
  for (const char* block = bytes.data(); end - block > 64; block += 64) {
    const uint64_t mixed =
        std::rotr(first + second + left.first + wordAt(block, 2), 37) * prime ^ right.second;
    second = std::rotr(second + left.second + wordAt(block, 6), 42) * prime ^ left.first;
    first = std::rotr(std::exchange(third, mixed) ^ right.first, 33);
    left = ofFourWords(block, {left.second * prime, mixed + right.first});
    right = ofFourWords(block + 32, {first + right.second, second});
  }
  return joinWords(joinWords(left.first, right.first) + foldedDown(second) * prime + third,
                   joinWords(left.second, right.second) + first);
}

}  // namespace

uint64_t fingerprint2011(std::string_view bytes) {
  const size_t size = bytes.size();
  const uint64_t body = size <= 32 ? murmur64A(bytes, kPrimes[0] ^ kPrimes[1] ^ kPrimes[2])
                                   : (size <= 64 ? ofMiddleLength(bytes) : ofGreatLength(bytes));
  const uint64_t hash = joinWords(body + (size > 8 ? wordAt(bytes.data() + size, -1) : kPrimes[0]),
                                  size >= 8 ? wordAt(bytes.data(), 0) : kPrimes[0]);
  // Zero and one are reserved.
  return hash < 2 ? hash - 2 : hash;
}

}  // namespace nuniq
