#pragma once

#include <atomic>
#include <string>

#include "scan/block.h"

namespace nuniq {

// What comes through a pipe or a socket, for one lane at a time. Not on Windows, where the host feeds it.
class PipedText {
 public:
  // `start` is what the host has already taken. It keeps a descriptor of its own, so the host's may be
  // closed.
  PipedText(int descriptor, std::string start);
  PipedText(const PipedText&) = delete;
  PipedText& operator=(const PipedText&) = delete;
  ~PipedText();

  // Fills the next block, and says how it ends. It gives up waiting once it is stopped.
  void load(Block& block, const std::atomic<bool>& isStopped);

 private:
  // Zero at the end.
  size_t readSome(std::span<char> into, const std::atomic<bool>& isStopped) const;

  int descriptor_ = -1;
  std::string start_;
  size_t given_ = 0;  // of that
};

}  // namespace nuniq
