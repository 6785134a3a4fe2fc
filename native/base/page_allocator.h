#pragma once

#include "base/storage.h"

namespace nuniq {

// For fresh memory that is about to be filled: a fault for each small page can cost more than the filling.
void preferHugePages(MutableBytes memory);

// For fresh zeros that are read before they are written. Each page would otherwise fault twice, and the
// second fault interrupts every other core.
inline void touchPages(MutableBytes zeros) {
  for (size_t at = 0; at < zeros.size(); at += 4096) zeros[at] = 0;
  if (!zeros.empty()) zeros.back() = 0;
}

// For blocks that grow large. They come straight from the OS and go straight back, because malloc
// keeps what threads free, and zeroes pages that may never be used.
class PageAllocator final : public Allocator {
 public:
  Storage replace(size_t privateSize, size_t denseSize) override;
  void releaseOld() override { old_.reset(); }

 private:
  struct Free {
    size_t size;
    void operator()(uint8_t* block) const;
  };
  using Block = std::unique_ptr<uint8_t, Free>;

  Block current_{nullptr, {0}};
  Block old_{nullptr, {0}};
};

}  // namespace nuniq
