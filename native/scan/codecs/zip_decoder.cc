#include "scan/codecs/zip_decoder.h"

#include "kernels/kernels.h"

namespace nuniq {

namespace {

Damage damagedZip(const char* why) {
  return {"damaged", std::string("the zip data is damaged (") + why + ")"};
}

}  // namespace

std::optional<Damage> ZipDecoder::decodeSome(Bytes& in, MutableBytes& out) {
  for (bool needsInput = false;;) {
    pour(ready_, out);
    if (out.empty()) return std::nullopt;
    if (fault_ != nullptr) return damagedZip(fault_);
    // Like other readers, it pays no heed to what follows the last block.
    if (isInflated_) in = {};
    if (in.empty() && (needsInput || isStored_ || isInflated_)) return std::nullopt;
    if (isStored_) {
      ready_ = in.first(std::min(in.size(), out.size()));
      in = in.subspan(ready_.size());
    } else {
      input_.topUp(in);
      const Inflater::Step step = inflater_.step(input_, out.size());
      ready_ = step.text;
      fault_ = step.fault;
      isInflated_ = step.isDone;
      needsInput = step.needsInput;
    }
    crc_ = kernels().codecs->crc32(crc_, ready_);
    if ((size_ += ready_.size()) > wantedSize_) fault_ = "it is longer than the directory says";
  }
}

std::optional<Damage> ZipDecoder::end() const {
  if (size_ != wantedSize_ || !(isStored_ || isInflated_)) return damagedZip("it ends too soon");
  return crc_ == wantedCrc_ ? std::nullopt : std::optional(damagedZip("its checksum is wrong"));
}

}  // namespace nuniq
