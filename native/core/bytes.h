#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <span>
#include <string_view>
#include <vector>

// Inlines all that a function calls.
#if defined(__GNUC__)
#define NUNIQ_FLATTEN __attribute__((flatten))
#else
#define NUNIQ_FLATTEN
#endif

namespace nuniq {

static_assert(std::endian::native == std::endian::little, "nuniq supports little-endian CPUs only");

using Bytes = std::span<const uint8_t>;
using MutableBytes = std::span<uint8_t>;

// Callers' buffers have any alignment, so wider values go through memcpy.
template <class T>
T load(const void* from) {
  T value;
  std::memcpy(&value, from, sizeof value);
  return value;
}

template <class T>
void store(void* to, T value) {
  std::memcpy(to, &value, sizeof value);
}

template <class T>
void append(std::vector<uint8_t>& out, T value) {
  out.resize(out.size() + sizeof value);
  store(&out[out.size() - sizeof value], value);
}

inline std::string_view asText(Bytes bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

inline void prefetch([[maybe_unused]] const void* address) {
#if defined(__GNUC__)
  __builtin_prefetch(address);
#endif
}

}  // namespace nuniq
