#include "scan/file.h"

#include <cstring>
#include <memory>
#include <system_error>

#include "base/error.h"
#include "kernels/kernels.h"

#ifdef _WIN32
#include <windows.h>
#else
#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#endif

namespace nuniq {

namespace {

[[noreturn]] void fail(int code) { throw Error(ErrorCode::Input, std::system_category().message(code)); }

}  // namespace

#ifdef _WIN32

File::File(const std::string& utf8Path) {
  std::wstring path(utf8Path.size() + 1, 0);
  MultiByteToWideChar(CP_UTF8, 0, utf8Path.c_str(), -1, path.data(), static_cast<int>(path.size()));
  handle_ = CreateFileW(path.c_str(), GENERIC_READ, FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE,
                        nullptr, OPEN_EXISTING, FILE_ATTRIBUTE_NORMAL, nullptr);
  if (handle_ == INVALID_HANDLE_VALUE) fail(static_cast<int>(GetLastError()));
}

File::~File() {
  if (!bytes_) CloseHandle(handle_);
}

size_t File::readSome(uint64_t offset, std::span<char> into) const {
  OVERLAPPED position{};
  position.Offset = static_cast<DWORD>(offset);
  position.OffsetHigh = static_cast<DWORD>(offset >> 32);
  DWORD count = 0;
  if (!ReadFile(handle_, into.data(), static_cast<DWORD>(into.size()), &count, &position) &&
      GetLastError() != ERROR_HANDLE_EOF) {
    fail(static_cast<int>(GetLastError()));
  }
  return count;
}

#else

// Not blocking, in case a pipe has taken the file's place.
File::File(const std::string& utf8Path)
    : descriptor_(open(utf8Path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK)) {
  if (descriptor_ < 0) fail(errno);
}

File::~File() {
  if (!bytes_) close(descriptor_);
}

size_t File::readSome(uint64_t offset, std::span<char> into) const {
  for (;;) {
    const ssize_t count = pread(descriptor_, into.data(), into.size(), static_cast<off_t>(offset));
    if (count >= 0) return static_cast<size_t>(count);
    if (errno != EINTR) fail(errno);
  }
}

#endif

size_t File::read(uint64_t offset, std::span<char> into) const {
  if (bytes_) {
    const std::string_view all(bytes_->data(), bytes_->size());
    return all.copy(into.data(), into.size(), std::min<uint64_t>(offset, all.size()));
  }
  size_t total = 0;
  for (size_t count = 1; count != 0 && total < into.size(); total += count)
    count = readSome(offset + total, into.subspan(total));
  return total;
}

File::Checksum File::checksum(uint64_t start, uint64_t end, size_t tailBytes) const {
  constexpr size_t kStepBytes = size_t{64} << 10;
  const auto bytes = std::make_unique_for_overwrite<char[]>(tailBytes + kStepBytes);
  Checksum sum{.end = start};
  size_t held = 0;
  for (size_t count = kStepBytes; count == kStepBytes; sum.end += count) {
    count = read(sum.end, std::span(&bytes[held], std::min<uint64_t>(kStepBytes, end - sum.end)));
    const size_t summed = held + count - std::min(held + count, tailBytes);
    sum.crc = kernels().codecs->crc32(sum.crc, {reinterpret_cast<const uint8_t*>(bytes.get()), summed});
    held += count - summed;
    std::memmove(bytes.get(), bytes.get() + summed, held);
  }
  sum.tail.assign(bytes.get(), bytes.get() + held);
  return sum;
}

void File::readAll(uint64_t offset, std::span<uint8_t> into) const {
  if (read(offset, {reinterpret_cast<char*>(into.data()), into.size()}) != into.size())
    throw Error(ErrorCode::Input, "the file shrank while it was read");
}

}  // namespace nuniq
