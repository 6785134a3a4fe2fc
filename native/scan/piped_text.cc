#include "scan/piped_text.h"

#include <system_error>

#include "base/error.h"

#ifndef _WIN32
#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <cerrno>
#endif

namespace nuniq {

#ifdef _WIN32

PipedText::PipedText(int /*descriptor*/, std::string /*start*/) {
  throw Error(ErrorCode::InvalidOption, "lanes do not read pipes on Windows");
}
PipedText::~PipedText() = default;
size_t PipedText::readSome(std::span<char> /*into*/, const std::atomic<bool>& /*isStopped*/) const {
  return 0;
}

#else

PipedText::PipedText(int descriptor, std::string start)
    : descriptor_(fcntl(descriptor, F_DUPFD_CLOEXEC, 0)), start_(std::move(start)) {
  if (descriptor_ < 0) throw Error(ErrorCode::Input, std::system_category().message(errno));
#ifdef F_SETPIPE_SZ
  // So that the writer seldom has to wait. If it is refused, that is only slower.
  if (constexpr int kBytes = 1 << 20; fcntl(descriptor_, F_GETPIPE_SZ) < kBytes)
    fcntl(descriptor_, F_SETPIPE_SZ, kBytes);
#endif
}

PipedText::~PipedText() { close(descriptor_); }

size_t PipedText::readSome(std::span<char> into, const std::atomic<bool>& isStopped) const {
  constexpr int kWaitMilliseconds = 20;
  while (!isStopped) {
    pollfd wanted{descriptor_, POLLIN, 0};
    const int ready = poll(&wanted, 1, kWaitMilliseconds);
    if (ready == 0) continue;
    const ssize_t count = ready < 0 ? -1 : read(descriptor_, into.data(), into.size());
    if (count >= 0) return static_cast<size_t>(count);
    if (errno != EINTR && errno != EAGAIN)
      throw Error(ErrorCode::Input, std::system_category().message(errno));
  }
  return 0;
}

#endif

void PipedText::load(Block& block, const std::atomic<bool>& isStopped) {
  const std::span<char> room = block.buffer.room();
  given_ += block.size = start_.copy(room.data(), room.size(), given_);
  while (block.size < room.size() && block.ending == Ending::More) {
    const size_t count = readSome(room.subspan(block.size), isStopped);
    block.size += count;
    block.storedBytes += count;
    if (count == 0) block.ending = Ending::Complete;
  }
}

}  // namespace nuniq
