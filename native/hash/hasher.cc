#include "hash/hasher.h"

#include "base/error.h"
#include "hash/decimal.h"
#include "hash/fingerprint.h"
#include "hash/murmur.h"
#include "kernels/kernels.h"

namespace nuniq {

// Redis and postgresql-hll read a hash from its low end. Reversed, that is the paper's rule.
size_t Hasher::adoptHashes(std::span<uint64_t> hashes) const {
  if (kind_ == HashKind::BigQuery) {
    for (uint64_t& hash : hashes) hash = shortened(hash);
  }
  if (kind_ != HashKind::Redis && kind_ != HashKind::Postgres) return hashes.size();
  size_t kept = 0;
  for (const uint64_t hash : hashes) {
    if (kind_ == HashKind::Redis || hash >> precision_ != 0) hashes[kept++] = reverseBits(hash);
  }
  return kept;
}

uint64_t Hasher::foreign(std::string_view bytes) const {
  switch (kind_) {
    case HashKind::Redis:
      return reverseBits(murmur64A(bytes, 0xadc83b19));
    case HashKind::Postgres:
      return reverseBits(murmur3x64(bytes, 0)[0]);
    case HashKind::DataSketches: {
      const auto [address, levelBits] = murmur3x64(bytes, 9001);
      return makeCell(static_cast<uint32_t>(reverseBits(address) >> (64 - kMaxPrecision)),
                      std::min(62, std::countl_zero(levelBits)) + 1);
    }
    case HashKind::BigQuery:
      return shortened(fingerprint2011(bytes));
    case HashKind::Trino:
      return murmur3x64(bytes, 0)[0];
    default:
      throw Error(ErrorCode::Incompatible, "a sketch with hash 'external' takes hashes, not values");
  }
}

void Hasher::ofDecimals(std::span<const int64_t> values, bool areUnsigned, uint64_t* out) const {
  const auto isShort = [](int64_t value) { return isShortDecimal(static_cast<uint64_t>(value)); };
  // A stretch is all spelt before any is hashed, since a load would wait for the stores just before it.
  std::array<Decimal, 128> texts;
  std::array<uint8_t, texts.size()> places;
  for (size_t first = 0; first < values.size(); first += texts.size(), out += texts.size()) {
    const auto some = values.subspan(first, std::min(texts.size(), values.size() - first));
    const bool usesKernel = kind_ == HashKind::Xxh3 && (isShort(some.front()) || isShort(some.back()));
    if (usesKernel && kernels().hashDecimals(some.data(), some.size(), seed_, out)) continue;
    size_t count = 0;
    for (size_t i = 0; i < some.size(); ++i) {
      places[count] = static_cast<uint8_t>(i);
      count += static_cast<size_t>(!usesKernel || !isShort(some[i]));
    }
    for (size_t i = 0; i < count; ++i) texts[i].setWord(some[places[i]], areUnsigned);
    withFunction([&](const auto& hash) {
      for (size_t i = 0; i < count; ++i) out[places[i]] = hash(texts[i].text());
    });
  }
}

void Hasher::ofWords(const void* words, size_t count, uint64_t* out) const {
  const auto* bytes = static_cast<const uint8_t*>(words);
  if (kind_ == HashKind::Xxh3) {
    kernels().hashWords(bytes, count, seed_, out);
    return;
  }
  for (size_t i = 0; i < count; ++i) out[i] = ofWord(load<uint64_t>(bytes + 8 * i));
}

}  // namespace nuniq
