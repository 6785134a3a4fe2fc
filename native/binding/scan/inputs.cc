// What the host needs in order to look at an input before the lanes do.
#include "binding/scan/scan_plan.h"
#include "binding/scan/scan_report.h"
#include "scan/codecs/zstd_decoder.h"
#include "scan/text/csv_preview.h"
#include "scan/text/cuts.h"

namespace nuniq::binding {

namespace {

double wholeRecords(Call call) {
  const Dialect dialect = dialectPlanOf(call[1].As<Napi::Object>()).dialect;
  return static_cast<double>(wholeRecordBytes(asText(bytesOf(call[0])), dialect));
}

std::string preview(Call call) {
  const ReadingPlan plan = dialectPlanOf(call[1].As<Napi::Object>());
  return previewCsv(asText(bytesOf(call[0])), plan, numberOf<size_t>(call[2]));
}

Napi::Value describe(Napi::Env env, const FooterHandle& handle) {
  const std::shared_ptr<const parquet::Footer>& footer = handle.footer;
  auto object = Napi::Object::New(env);
  object.Set("footer", wrap(env, handle));
  object.Set("leaves", arrayOf(env, footer->leaves(), [env](const parquet::Leaf& leaf) {
               auto one = Napi::Object::New(env);
               one.Set("name", leaf.name);
               one.Set("isList", leaf.isList);
               if (!leaf.map.empty()) one.Set("map", leaf.map);
               one.Set("kind", nameOf(leaf.kind, parquet::kKindNames));
               one.Set("width", leaf.width);
               one.Set("digits", leaf.digits);
               one.Set("isZoned", leaf.isZoned);
               if (leaf.unread != nullptr) one.Set("unread", leaf.unread);
               return one;
             }));
  object.Set("rows", arrayOf(env, footer->rowGroups(), [](const auto& group) { return group.rows; }));
  object.Set("bytes", arrayOf(env, footer->rowGroups(), [](const auto& group) { return group.bytes; }));
  return object;
}

// Of a file, or of a member of one.
Napi::Promise openParquet(Call call) {
  return runAsync(call,
                  [path = call[0].As<Napi::String>().Utf8Value(), first = numberOf<uint64_t>(call[1]),
                   end = numberOf<uint64_t>(call[2]), decoding = decodingOf(call[3])]() -> Finish {
                    const File stored(path);
                    FooterHandle handle;
                    if (!decoding.isNone()) handle.unpacked = unpack(stored, decoding, first, end);
                    const File& file = handle.unpacked ? *handle.unpacked : stored;
                    handle.footer = std::make_unique<const parquet::Footer>(
                        [&](uint64_t offset, MutableBytes into) { file.readAll(offset, into); },
                        handle.unpacked ? decoding.size : end);
                    return [handle](Napi::Env env) { return describe(env, handle); };
                  });
}

// From the last bytes of a file, which nobody else holds.
Napi::Promise openParquetTail(Call call) {
  return runAsync(call, [tail = Bytes(bytesOf(call[0])), size = numberOf<uint64_t>(call[1])]() -> Finish {
    const FooterHandle handle{std::make_unique<const parquet::Footer>(tail, size)};
    return [handle](Napi::Env env) { return describe(env, handle); };
  });
}

double parquetTailBytes(Call call) {
  return static_cast<double>(parquet::tailBytesOf(bytesOf(call[0]), numberOf<uint64_t>(call[1])));
}

bool decodeZstdPage(Call call) { return ZstdDecoder().decodeAll(bytesOf(call[0]), bytesOf(call[1])); }

void closeParquet(Call call) { unwrap<FooterHandle>(call[0]) = {}; }

// Of stretches of files, each with where it ended. Nothing for one that cannot be read.
Napi::Promise checksums(Call call) {
  struct Stretch {
    std::string path;
    uint64_t start;
    uint64_t end;
  };
  std::vector<Stretch> stretches;
  const auto array = call[0].As<Napi::Array>();
  for (uint32_t i = 0; i < array.Length(); ++i) {
    const auto one = array.Get(i).As<Napi::Object>();
    stretches.push_back({one.Get("path").As<Napi::String>(), numberOf<uint64_t>(one.Get("start")),
                         numberOf<uint64_t>(one.Get("end"))});
  }
  return runAsync(
      call, [stretches = std::move(stretches), tailBytes = numberOf<uint16_t>(call[1])]() -> Finish {
        std::vector<std::optional<File::Checksum>> sums;
        for (const auto& [path, start, end] : stretches) {
          try {
            sums.emplace_back(File(path).checksum(start, end, tailBytes));
          } catch (const Error&) {
            sums.emplace_back();
          }
        }
        return [sums = std::move(sums)](Napi::Env env) {
          return arrayOf(env, sums, [env](const std::optional<File::Checksum>& sum) -> Napi::Value {
            if (!sum) return env.Undefined();
            auto object = Napi::Object::New(env);
            object.Set("crc", sum->crc);
            object.Set("end", sum->end);
            if (!sum->tail.empty()) object.Set("tail", newBuffer(env, sum->tail));
            return object;
          });
        };
      });
}

struct DecoderHandle {
  static constexpr napi_type_tag kTag = {0x6e756e69712d7a73, 0x74642d3000000001};

  // Dropped on closing, so that its window does not wait for a collection.
  std::shared_ptr<StreamDecoder> decoder;
};

Napi::Value openDecoder(Call call) {
  return wrap(call.Env(), DecoderHandle{StreamDecoder::of(decodingOf(call[0]))});
}
void closeDecoder(Call call) { unwrap<DecoderHandle>(call[0]).decoder.reset(); }

// One call at a time, on buffers that nobody else holds. The last argument says that no input follows.
Napi::Promise decodeSome(Call call) {
  const std::shared_ptr<StreamDecoder> decoder = unwrap<DecoderHandle>(call[0]).decoder;
  if (!decoder) throw Error(ErrorCode::InvalidValue, "not an open decoder");
  return runAsync(call,
                  [decoder, input = Bytes(bytesOf(call[1])), output = bytesOf(call[2]),
                   isLast = call[3].ToBoolean().Value()]() -> Finish {
                    Bytes in = input;
                    MutableBytes out = output;
                    std::optional<Damage> damage = decoder->decodeSome(in, out);
                    if (!damage && isLast && !out.empty()) damage = decoder->end();
                    return [damage, taken = input.size() - in.size(),
                            given = output.size() - out.size()](Napi::Env env) {
                      auto step = Napi::Object::New(env);
                      step.Set("taken", taken);
                      step.Set("given", given);
                      step.Set("damage", toValue(env, damage));
                      return step;
                    };
                  });
}

}  // namespace

void defineInputs(Napi::Object exports) {
  define<wholeRecords>(exports, "wholeRecords");
  define<preview>(exports, "previewCsv");
  define<openParquet>(exports, "parquetOpen");
  define<openParquetTail>(exports, "parquetOpenTail");
  define<parquetTailBytes>(exports, "parquetTailBytes");
  define<decodeZstdPage>(exports, "decodeZstdPage");
  define<checksums>(exports, "fileChecksums");
  define<closeParquet>(exports, "parquetClose");
  define<openDecoder>(exports, "decoderOpen");
  define<decodeSome>(exports, "decoderStep");
  define<closeDecoder>(exports, "decoderClose");
}

}  // namespace nuniq::binding
