// A stream's reader, which works on the calling thread.
#include "binding/handles.h"
#include "binding/scan/scan_plan.h"
#include "binding/scan/scan_report.h"
#include "scan/stream/event_reader.h"

namespace nuniq::binding {

namespace {

struct EventsHandle {
  static constexpr napi_type_tag kTag = {0x6e756e69712d6576, 0x656e747300000001};

  std::unique_ptr<ZoneFinder> findZone;  // that of the call in progress
  std::unique_ptr<EventReader> reader;
};

EventReader& eventReaderOf(Call call) { return *unwrap<EventsHandle>(call[0]).reader; }

Napi::Value openEvents(Call call) {
  auto findZone = std::make_unique<ZoneFinder>();
  auto reader = std::make_unique<EventReader>(queryOf(call[0].As<Napi::Object>()),
                                              std::bind_front(readingPlanOf, call[1].As<Napi::Object>()),
                                              std::ref(*findZone));
  return wrap(call.Env(), EventsHandle{std::move(findZone), std::move(reader)});
}

// The last argument is the ends of messages, or whether these are the last bytes of a text.
Napi::Value readEvents(Call call) {
  const Napi::Env env = call.Env();
  EventReader& reader = eventReaderOf(call);
  *unwrap<EventsHandle>(call[0]).findZone = zoneFinderOf(call[1].As<Napi::Object>());
  const MutableBytes bytes = bytesOf(call[2]);
  const auto readMessages = [&] {
    const size_t count = numbersOf(call[3]).length;
    return reader.readMessages(
        {reinterpret_cast<char*>(bytes.data()), bytes.size()},
        {static_cast<uint32_t*>(elementsOf(call[3], NumberType::Uint32, count)), count});
  };
  const Report report =
      call[3].IsBoolean() ? reader.readText(asText(bytes), call[3].ToBoolean()) : readMessages();
  auto object = Napi::Object::New(env);
  object.Set("rows", reader.events().rows().size());
  object.Set("badRows", report.badRows);
  if (report.firstBadRow) object.Set("firstBadRow", toValue(env, report.firstBadRow));
  if (report.failure) object.Set("failure", toValue(env, report.failure));
  return object;
}

void describeEvents(Call call) {
  const size_t rows = eventReaderOf(call).events().rows().size();
  eventReaderOf(call).describe(static_cast<double*>(elementsOf(call[1], NumberType::Float64, rows)),
                               static_cast<uint32_t*>(elementsOf(call[2], NumberType::Uint32, rows)),
                               static_cast<uint8_t*>(elementsOf(call[3], NumberType::Uint8, rows)));
}

void insertEvents(Call call) {
  const auto maps = call[1].As<Napi::Array>();
  const size_t count = numbersOf(call[2]).length;
  const Napi::String field = Napi::String::New(call.Env(), "privateBytes");
  eventReaderOf(call).events().insert(
      {static_cast<int32_t*>(elementsOf(call[2], NumberType::Int32, count)), count}, maps.Length(),
      [&](uint32_t target, const auto& change) { changeMap(maps.Get(target), field, change); });
}

Napi::Value resultOfEvents(Call call) {
  return toValue(call.Env(), eventReaderOf(call).result(), eventReaderOf(call).ids());
}

}  // namespace

void defineEvents(Napi::Object exports) {
  define<openEvents>(exports, "eventsOpen");
  define<readEvents>(exports, "eventsRead");
  define<describeEvents>(exports, "eventsDescribe");
  define<insertEvents>(exports, "eventsInsert");
  define<resultOfEvents>(exports, "eventsResult");
}

}  // namespace nuniq::binding
