// The first byte chooses a codec, and the next two the size. Snappy's fast loop is held to a plain decoder,
// and gzip to zlib.
#include "scan/codecs/codecs.h"

#include <zlib.h>

#include <algorithm>

#include "fuzz.h"
#include "scan/codecs/gzip_decoder.h"
#include "scan/codecs/zstd_decoder.h"

namespace {

using namespace nuniq;

// Of what follows the length.
std::optional<std::vector<uint8_t>> plainSnappy(Bytes in, size_t most) {
  std::vector<uint8_t> out;
  size_t at = 0;
  const auto number = [&](size_t bytes) {
    size_t value = 0;
    for (size_t i = 0; i < bytes; ++i, ++at) value |= size_t{at < in.size() ? in[at] : 0U} << 8 * i;
    return value;
  };
  while (at < in.size()) {
    const size_t tag = number(1);
    const size_t kind = tag % 4;
    const size_t length =
        kind == 1 ? tag / 4 % 8 + 4 : (kind == 0 && tag / 4 >= 60 ? number(tag / 4 - 59) : tag / 4) + 1;
    const size_t offset = kind == 1 ? tag / 32 * 256 + number(1) : number(kind == 3 ? 4 : kind);
    if (out.size() + length > most || (kind != 0 && (offset == 0 || offset > out.size())))
      return std::nullopt;
    for (size_t i = 0; i < length; ++i)
      out.push_back(kind == 0 ? static_cast<uint8_t>(number(1)) : out[out.size() - offset]);
  }
  return at == in.size() ? std::optional(out) : std::nullopt;
}

void checkSnappy(Bytes body, size_t size) {
  const auto expected = plainSnappy(body, 1 << 16);
  std::vector<uint8_t> out(expected ? expected->size() : size);
  std::vector<uint8_t> in(3 + body.size());
  for (size_t i = 0; i < 3; ++i)
    in[i] = static_cast<uint8_t>((out.size() >> 7 * i & 127) | (i < 2 ? 128 : 0));
  std::copy(body.begin(), body.end(), in.begin() + 3);
  require(decodeSnappy(in, out) == expected.has_value() && (!expected || out == *expected),
          "Snappy decodes as the plain decoder does");
}

constexpr size_t kMostText = size_t{1} << 18;

struct Inflated {
  std::vector<uint8_t> text;
  bool isWhole = false;
};

// A stream in gzip's wrapper or zlib's, and what is left of the input after it.
Inflated byZlib(Bytes& in, bool isGzip) {
  std::vector<uint8_t> copy(in.begin(), in.end());
  std::vector<uint8_t> text(kMostText);
  z_stream stream{.next_in = copy.data(),
                  .avail_in = static_cast<uInt>(copy.size()),
                  .next_out = text.data(),
                  .avail_out = kMostText};
  inflateInit2(&stream, isGzip ? 31 : 15);
  const bool isWhole = inflate(&stream, Z_FINISH) == Z_STREAM_END;
  text.resize(stream.total_out);
  in = in.last(stream.avail_in);
  inflateEnd(&stream);
  return {text, isWhole};
}

void checkGzip(Bytes in, size_t step) {
  Inflated expected{{}, true};
  for (Bytes rest = in; expected.isWhole && !rest.empty();) {
    if (std::count(rest.begin(), rest.end(), 0) == std::ssize(rest)) break;
    const Inflated member = byZlib(rest, true);
    expected.text.insert(expected.text.end(), member.text.begin(), member.text.end());
    expected.isWhole = member.isWhole;
    if (expected.text.size() >= kMostText) return;
  }
  GzipDecoder decoder;
  std::vector<uint8_t> text(kMostText);
  MutableBytes room = text;
  bool isDamaged = false;
  for (; !in.empty() && !isDamaged; in = in.subspan(std::min(step, in.size()))) {
    Bytes part = in.first(std::min(step, in.size()));
    isDamaged = decoder.decodeSome(part, room).has_value();
  }
  text.resize(kMostText - room.size());
  require((!isDamaged && !decoder.end()) == expected.isWhole, "gzip has zlib's verdict");
  require(text == expected.text, "gzip gives zlib's text, up to any damage");
}

void checkZlibPage(Bytes in) {
  if (in.empty() || in[0] == 0x1f) return;
  Bytes rest = in;
  const Inflated expected = byZlib(rest, false);
  if (expected.text.size() >= kMostText) return;
  std::vector<uint8_t> text(expected.text.size());
  require(
      GzipDecoder().decodeAll(in, text) == expected.isWhole && (!expected.isWhole || text == expected.text),
      "a page in zlib's wrapper decodes as with zlib");
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size < 3) return -1;
  Bytes in(data + 3, size - 3);
  std::vector<uint8_t> out(load<uint16_t>(data + 1));
  MutableBytes room = out;
  if (data[0] % 6 == 0) checkSnappy(in, out.size());
  if (data[0] % 6 == 1) decodeLz4(in, out);
  if (data[0] % 6 == 2) decodeHadoopLz4(in, out);
  if (data[0] % 6 == 4) checkGzip(in, out.size() + 1);
  if (data[0] % 6 == 5) checkZlibPage(in);
  if (data[0] % 6 == 3 && ZstdDecoder().decodeAll(in, out)) {
    const std::vector<uint8_t> whole(room.begin(), room.end());
    require(ZstdDecoder().decodeSome(in, room) || (room.empty() && out == whole),
            "zstd gives one text, whole or as a stream");
  }
  return 0;
}
