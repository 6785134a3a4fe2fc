// Chooses the kernels, once.
#include <cstdlib>
#include <string>
#include <vector>

#include "base/error.h"
#include "kernels/families.h"

#if defined(NUNIQ_X64) && defined(_MSC_VER)
#include <intrin.h>
#elif defined(NUNIQ_X64)
#include <cpuid.h>
#endif

namespace nuniq {

namespace {

#ifdef NUNIQ_X64

struct CpuidResult {
  uint32_t eax, ebx, ecx, edx;
};

CpuidResult cpuid(uint32_t leaf) {
#ifdef _MSC_VER
  std::array<int, 4> words{};
  __cpuidex(words.data(), static_cast<int>(leaf), 0);
  return std::bit_cast<CpuidResult>(words);
#else
  CpuidResult result{};
  __cpuid_count(leaf, 0, result.eax, result.ebx, result.ecx, result.edx);
  return result;
#endif
}

// Which vector registers the OS saves on a context switch.
NUNIQ_TARGET("xsave") uint32_t savedRegisters() {
#ifdef _MSC_VER
  return static_cast<uint32_t>(_xgetbv(0));
#else
  uint32_t low = 0;
  uint32_t high = 0;
  __asm__ volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
  return low;
#endif
}

bool hasAll(uint32_t word, std::initializer_list<int> bits) {
  return std::all_of(bits.begin(), bits.end(), [word](int bit) { return (word >> bit & 1) != 0; });
}

void addVectorKernels(std::vector<const Kernels*>& found) {
  if (cpuid(0).eax < 7 ||
      !hasAll(cpuid(1).ecx, {1 /* PCLMULQDQ */, 23 /* POPCNT */, 27 /* OSXSAVE */, 28 /* AVX */}))
    return;
  const uint32_t saved = savedRegisters();
  const uint32_t features = cpuid(7).ebx;
  if (!hasAll(saved, {1, 2}) || !hasAll(features, {3 /* BMI1 */, 5 /* AVX2 */, 8 /* BMI2 */}) ||
      !hasAll(cpuid(0x80000001).ecx, {5 /* LZCNT */})) {
    return;
  }
  if (hasAll(saved, {5, 6, 7}) &&
      hasAll(features, {16 /* F */, 17 /* DQ */, 28 /* CD */, 30 /* BW */, 31 /* VL */})) {
    static Kernels avx512 = kAvx512Kernels;
    if (!hasAll(cpuid(7).ecx, {6 /* VBMI2 */})) {
      avx512.indexCsv = kAvx2Kernels.indexCsv;
      avx512.indexJson = kAvx2Kernels.indexJson;
      avx512.indexBrackets = kAvx2Kernels.indexBrackets;
    }
    avx512.encodeUnits = kAvx2Kernels.encodeUnits;
    avx512.codecs = kAvx2Kernels.codecs;
    avx512.hashDecimals = hashDecimalsByAvx512;
    found.push_back(&avx512);
  }
  found.push_back(&kAvx2Kernels);
}

#elif defined(NUNIQ_ARM64)

void addVectorKernels(std::vector<const Kernels*>& found) { found.push_back(&kNeonKernels); }

#else

void addVectorKernels(std::vector<const Kernels*>& /*found*/) {}

#endif

const Kernels& choose() {
  const char* forced = std::getenv("NUNIQ_KERNEL");
  if (forced == nullptr || *forced == 0) return *supportedKernels().front();
  std::string names;
  for (const Kernels* family : supportedKernels()) {
    if (std::string_view(forced) == family->name) return *family;
    names += names.empty() ? "" : ", ";
    names += family->name;
  }
  throw Error(ErrorCode::InvalidOption, "NUNIQ_KERNEL must name a kernel that this CPU can run: " + names);
}

}  // namespace

std::span<const Kernels* const> supportedKernels() {
  static const std::vector<const Kernels*> supported = [] {
    std::vector<const Kernels*> found;
    addVectorKernels(found);
    found.push_back(&kPortableKernels);
    return found;
  }();
  return supported;
}

const Kernels& kernels() {
  static const Kernels& chosen = choose();
  return chosen;
}

}  // namespace nuniq
