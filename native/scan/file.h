#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace nuniq {

// A file that many threads read at once. It is never mapped, because one that shrank would kill the process.
class File {
 public:
  explicit File(const std::string& utf8Path);
  explicit File(std::vector<char> bytes) : bytes_(std::move(bytes)) {}
  File(const File&) = delete;
  File& operator=(const File&) = delete;
  ~File();

  // Returns less than was asked for only at the end of the file.
  size_t read(uint64_t offset, std::span<char> into) const;
  // Throws if the file has less.
  void readAll(uint64_t offset, std::span<uint8_t> into) const;

  struct Checksum {
    uint32_t crc = 0;  // as zlib gives it
    uint64_t end = 0;  // the file's own, if that came first
    std::vector<uint8_t> tail;
  };

  // The last `tailBytes` of the range are left out of the CRC, and returned as the tail.
  Checksum checksum(uint64_t start, uint64_t end, size_t tailBytes = 0) const;

 private:
  size_t readSome(uint64_t offset, std::span<char> into) const;

  std::optional<std::vector<char>> bytes_;  // of one that is only in memory
#ifdef _WIN32
  void* handle_ = nullptr;
#else
  int descriptor_ = -1;
#endif
};

}  // namespace nuniq
