// Every kernel that this CPU can run, against plain loops, at every length and alignment that matters.
#include "kernels/kernels.h"

#include "base/utf8.h"
#include "base/xxh3.h"
#include "check.h"
#include "hash/batch.h"

namespace nuniq::test {

namespace {

template <class Check>
void forEachCase(const Check& run) {
  Random random(1);
  for (const Kernels* kernel : supportedKernels()) {
    for (size_t count = 0; count < 300; ++count) run(*kernel, count, random);
  }
}

template <class T, class Make>
std::vector<T> filled(size_t count, const Make& make) {
  std::vector<T> values(count);
  for (T& value : values) value = static_cast<T>(make());
  return values;
}

// The levels that an UltraLogLog register knows were hit, as bits.
uint64_t levelsOf(uint8_t value) { return value == 0 ? 0 : (uint64_t{4} | (value & 3)) << (value >> 2); }

}  // namespace

TEST(kernelsHashWords) {
  forEachCase([](const Kernels& kernel, size_t count, Random& random) {
    const size_t offset = count % 8;
    const auto bytes = filled<uint8_t>(offset + 8 * count, [&] { return random(); });
    const uint64_t seed = count % 2 == 0 ? 0 : random();
    std::vector<uint64_t> hashes(count);
    kernel.hashWords(bytes.data() + offset, count, seed, hashes.data());
    for (size_t i = 0; i < count; ++i)
      CHECK(hashes[i] == xxh3(asText(bytes).substr(offset + 8 * i, 8), seed));
  });
}

TEST(kernelsHashShortDecimals) {
  forEachCase([](const Kernels& kernel, size_t count, Random& random) {
    static constexpr std::array<int64_t, 12> kEdges = {
        1000,      9999,      10'000,     99'999,     100'000, 999'999,
        1'000'000, 9'999'999, 10'000'000, 99'999'999, 999,     (int64_t{1} << 32) + 5000};
    std::vector<int64_t> values(count);
    for (int64_t& value : values)
      value = random() % 2 == 0 ? kEdges[random() % (count % 2 == 0 ? 10 : 12)]
                                : 1000 + static_cast<int64_t>(random() % 99'999'000);
    std::vector<uint64_t> hashes(count);
    const bool areAllShort = kernel.hashDecimals(values.data(), count, count, hashes.data());
    const auto isShort = [](int64_t value) { return std::to_string(value).size() - 4 <= 4; };
    CHECK(areAllShort == std::all_of(values.begin(), values.end(), isShort));
    for (size_t i = 0; i < count; ++i)
      CHECK(!isShort(values[i]) || hashes[i] == xxh3(std::to_string(values[i]), count));
  });
}

TEST(kernelsSelectCells) {
  forEachCase([](const Kernels& kernel, size_t count, Random& random) {
    const auto precision = static_cast<int>(4 + count % 23);
    const auto q = static_cast<int>(random() % (65 - precision));
    const uint64_t mask = ~(~uint64_t{0} >> count % 4) >> precision;
    const auto hashes = filled<uint64_t>(
        count, [&] { return random() & (random() % 4 == 0 ? ~uint64_t{0} << 58 : ~uint64_t{0}); });
    std::vector<Cell> expected;
    for (const uint64_t hash : hashes) {
      if ((hash & mask) == 0) expected.push_back(cellOfHash(hash, precision, q));
    }
    std::vector<Cell> cells(count + kKernelSlack);
    cells.resize(kernel.selectCells(hashes.data(), count, mask, precision, q, cells.data()));
    CHECK(cells == expected);
  });
}

TEST(kernelsMergeEveryPairOfRegisters) {
  std::vector<uint8_t> values = {0, 4, 8, 10};
  for (int value = 12; value < 248; ++value) values.push_back(static_cast<uint8_t>(value));
  for (const Kernels* kernel : supportedKernels()) {
    for (const uint8_t ours : values) {
      const size_t offset = ours % 64;
      std::vector<uint8_t> ultra(offset + values.size(), ours);
      std::vector<uint8_t> plain = ultra;
      kernel->mergeUltra(&ultra[offset], values.data(), values.size());
      kernel->mergeMax(&plain[offset], values.data(), values.size());
      for (size_t i = 0; i < values.size(); ++i) {
        const int top = std::max(ours, values[i]) >> 2;
        CHECK(ultra[offset + i] ==
              4 * top + static_cast<int>((levelsOf(ours) | levelsOf(values[i])) >> top & 3));
        CHECK(ultra[offset + i] == mergeUltra(ours, values[i]));
        CHECK(plain[offset + i] == std::max(ours, values[i]));
      }
    }
  }
}

TEST(kernelsFindTheRangeAndNarrowText) {
  forEachCase([](const Kernels& kernel, size_t count, Random& random) {
    auto bytes = filled<uint8_t>(count + 1, [&] { return 20 + random() % 100; });
    std::vector<char16_t> units(bytes.begin(), bytes.end());
    std::vector<char> narrow(units.size());
    CHECK(kernel.narrowAscii(units.data(), units.size(), narrow.data()));
    CHECK(std::equal(narrow.begin(), narrow.end(), units.begin()));
    units[random() % units.size()] = count % 2 == 0 ? 0x80 : 0x8041;
    CHECK(!kernel.narrowAscii(units.data(), units.size(), narrow.data()));

    bytes[random() % bytes.size()] = 3;
    bytes[random() % bytes.size()] = 200;
    const ByteRange range = kernel.byteRange(bytes.data(), bytes.size());
    CHECK(range.min == *std::min_element(bytes.begin(), bytes.end()) && range.max == 200);
  });
}

TEST(joinedStringsBecomeTheUtf8OfEach) {
  Random random(5);
  JoinedText text;
  for (size_t round = 0; round < 3000; ++round) {
    std::u16string all;
    std::string expected;
    std::vector<int32_t> lengths;
    std::vector<int32_t> expectedLengths;
    for (size_t strings = 1 + random() % 9; strings > 0; --strings) {
      constexpr std::u16string_view kPieces[] = {u"a",          u"\x7ff",  u"\x800",
                                                 u"\U0010ffff", u"\xd83d", u"\xde42"};
      std::u16string own;
      for (size_t count = random() % 12; count > 0; --count) own += kPieces[random() % (3 + round % 4)];
      std::string bytes(3 * own.size(), 0);
      bytes.resize(utf16ToUtf8(own, bytes.data()) - bytes.data());
      lengths.insert(lengths.end(), {static_cast<int32_t>(own.size()), kNumberEntry});
      expectedLengths.insert(expectedLengths.end(), {static_cast<int32_t>(bytes.size()), kNumberEntry});
      all += own;
      expected += bytes;
    }
    text.reserve(all.size());
    all.copy(text.units(), all.size());
    CHECK(text.toUtf8(all.size(), lengths) == expected && lengths == expectedLengths);
  }
}

TEST(kernelsGoOnWithACrc) {
  forEachCase([](const Kernels& kernel, size_t count, Random& random) {
    std::vector<uint8_t> bytes(3 * count);
    uint32_t expected = UINT32_MAX;
    for (uint8_t& byte : bytes) {
      expected ^= byte = static_cast<uint8_t>(random());
      for (int bit = 0; bit < 8; ++bit) expected = expected >> 1 ^ (expected & 1) * 0xedb88320;
    }
    const auto crc32 = kernel.codecs->crc32;
    CHECK(crc32(crc32(0, Bytes(bytes).first(count)), Bytes(bytes).subspan(count)) == ~expected);
  });
}

TEST(kernelsFindBytes) {
  forEachCase([](const Kernels& kernel, size_t count, Random& random) {
    const ByteSet set{{'"', ',', '\n', 'z'}, static_cast<uint8_t>(count % 2 * 32)};
    const uint64_t limit = std::array{20U, 128U, 130U}[count % 3];
    const auto bytes = filled<uint8_t>(3 * count, [&] { return random() % limit; });
    std::vector<uint16_t> expected;
    for (size_t i = 0; i < bytes.size(); ++i) {
      if (bytes[i] < set.below || std::ranges::count(set.members, bytes[i]) != 0)
        expected.push_back(static_cast<uint16_t>(i));
    }
    std::vector<uint16_t> found(bytes.size() + kKernelSlack);
    const Matches matches = kernel.findBytes(bytes.data(), bytes.size(), set, found.data());
    found.resize(matches.count);
    CHECK(found == expected);
    CHECK(matches.allAscii == std::ranges::all_of(bytes, [](uint8_t byte) { return byte < 128; }));
  });
}

TEST(kernelsCheckUtf8AndCountLines) {
  static constexpr std::array<uint8_t, 18> kEdges = {'\n', '\r', 'a',  0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf,
                                                     0xc1, 0xc2, 0xdf, 0xe0, 0xed, 0xef, 0xf0, 0xf4, 0xf5};
  for (const Kernels* kernel : supportedKernels()) {
    for (size_t code = 0; code < size_t{18} * 18 * 18 * 18; ++code) {
      // At the very start, within a vector, and at the very end.
      std::vector<uint8_t> bytes(std::array{4U, 70U, 37U}[code % 7 % 3], 'x');
      for (size_t i = 0, rest = code; i < 4; ++i, rest /= 18)
        bytes[std::min<size_t>(bytes.size() - 4, 33) + i] = kEdges[rest % 18];
      CHECK(kernel->isUtf8(bytes.data(), bytes.size()) == isUtf8(asText(bytes)));
    }
  }
  forEachCase([](const Kernels& kernel, size_t count, Random& random) {
    const auto bytes = filled<uint8_t>(3 * count, [&] { return kEdges[random() % (1 + count % 3)]; });
    size_t expected = 0;
    for (size_t i = 0; i < bytes.size(); ++i) {
      expected += bytes[i] == '\r' || (bytes[i] == '\n' && (i == 0 || bytes[i - 1] != '\r')) ? 1 : 0;
    }
    CHECK(kernel.countLineEnds(bytes.data(), bytes.size()) == expected);
  });
}

TEST(kernelsIndexCsvUpToTheFirstStrayQuote) {
  static constexpr std::array<std::string_view, 10> kFields = {
      "", "a", "\xc3\xa9", "some longer text", R"("")", R"("a,b")", R"("a""")", "\"\r\n\"", "5\"", R"("a"b)"};
  forEachCase([](const Kernels& kernel, size_t count, Random& random) {
    std::string text;
    std::vector<uint16_t> fields;
    std::vector<uint16_t> records;
    for (bool isSound = true; text.size() < 2 * count;) {
      const size_t kind = random() % (random() % 20 == 0 ? 10 : 1 + count % 8);
      isSound = isSound && kind < 8;
      // An empty record after a CR would make a CRLF.
      text += kind == 0 && text.ends_with('\r') ? "a" : kFields[kind];
      const std::string_view end = std::array{",", ",", "\n", "\r\n", "\r"}[random() % 5];
      if (isSound && text.size() < 2 * count) fields.push_back(static_cast<uint16_t>(text.size()));
      if (isSound && text.size() < 2 * count && end != ",") records.push_back(fields.back());
      text += end;
    }
    const std::vector<uint8_t> bytes(text.data(), text.data() + 2 * count);
    std::vector<uint16_t> fieldEnds(bytes.size() + kKernelSlack);
    std::vector<uint16_t> recordEnds(fieldEnds);
    const CsvIndex index =
        kernel.indexCsv(bytes.data(), bytes.size(), {}, fieldEnds.data(), recordEnds.data());
    fieldEnds.resize(index.fieldCount);
    recordEnds.resize(index.recordCount);
    CHECK(fieldEnds == fields && recordEnds == records);
  });
}

TEST(kernelsIndexBracketsOutsideStrings) {
  forEachCase([](const Kernels& kernel, size_t count, Random& random) {
    const std::string_view letters = count % 3 == 0 ? "\"\\\\{}[],: aaaa\xfb\n" : "\"\\\\{}[],: aaaa\xfb";
    const auto bytes = filled<uint8_t>(count, [&] { return letters[random() % letters.size()]; });
    JsonStrings strings{random() % 2 == 0, random() % 2 == 0};
    auto [isInside, isEscaped] = strings;
    std::vector<uint16_t> expected;
    size_t at = 0;
    for (; at < count && !(isInside && bytes[at] == '\n'); ++at) {
      if (!isInside &&
          std::string_view("{}[],\n").find(static_cast<char>(bytes[at])) != std::string_view::npos)
        expected.push_back(static_cast<uint16_t>(at));
      isInside = isInside != (bytes[at] == '"' && !isEscaped);
      isEscaped = bytes[at] == '\\' && !isEscaped;
    }
    std::vector<uint16_t> marks(count + kKernelSlack);
    const BracketIndex index = kernel.indexBrackets(bytes.data(), count, strings, marks.data());
    marks.resize(index.count);
    CHECK(marks == expected && index.length == at);
    CHECK(strings.isInside == isInside && strings.isEscaped == (isEscaped && at == count));
  });
}

}  // namespace nuniq::test
