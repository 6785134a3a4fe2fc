// A scan, whose lanes run on threads of their own. They touch no JavaScript memory, and only wake the host.
// The caller makes no other call on a scan while one of its promises is pending.
#include "binding/scan/scan_plan.h"
#include "binding/scan/scan_report.h"
#include "binding/scan/waker.h"

namespace nuniq::binding {

namespace {

struct Handle {
  static constexpr napi_type_tag kTag = {0x6e756e69712d7363, 0x616e2d3000000001};

  std::shared_ptr<Waker> waker;
  std::shared_ptr<Scan> scan;  // dropped on closing, so that its memory does not wait for a collection
};

Handle& handleOf(Call call) {
  auto& handle = unwrap<Handle>(call[0]);
  if (!handle.scan) throw Error(ErrorCode::InvalidValue, "not an open scan");
  return handle;
}

Scan& scanOf(Call call) { return *handleOf(call).scan; }

ReadingPlan planOf(Call call, Napi::Value plan) {
  return readingPlanOf(plan.As<Napi::Object>(), scanOf(call).query(), scanOf(call).totals().ids());
}

Napi::Value openScan(Call call) {
  Query query = queryOf(call[0].As<Napi::Object>());
  const Scan::Pace pace = paceOf(call[0].As<Napi::Object>());
  const std::shared_ptr<Waker> waker = Waker::create(call[1].As<Napi::Function>());
  waker->keepLoopAlive(call.Env(), false);
  return wrap(call.Env(),
              Handle{waker, std::make_unique<Scan>(std::move(query), pace, [waker] { waker->wake(); })});
}

void add(Call call) {
  scanOf(call).add(numberOf<size_t>(call[1]), planOf(call, call[2]), fileRangeOf(call[3]));
}

struct ModelHandle {
  static constexpr napi_type_tag kTag = {0x6e756e69712d6d6f, 0x64656c0000000001};

  std::shared_ptr<const Model> model;  // dropped on closing, since it holds a Parquet footer
};

Napi::Value makeModel(Call call) {
  const auto object = call[1].As<Napi::Object>();
  Model model{planOf(call, object.Get("plan")), decodingOf(object.Get("decoding")),
              std::string(asText(bytesOf(object.Get("header"))))};
  model.absent = textsOf(object.Get("absent"));
  if (const Napi::Value footer = object.Get("footer"); !footer.IsUndefined())
    model.footer = unwrap<FooterHandle>(footer).footer;
  return wrap(call.Env(), ModelHandle{std::make_unique<const Model>(std::move(model))});
}

void closeModel(Call call) { unwrap<ModelHandle>(call[0]).model.reset(); }

void addLike(Call call) {
  const std::shared_ptr<const Model> model = unwrap<ModelHandle>(call[2]).model;
  if (!model) throw Error(ErrorCode::InvalidValue, "not an open model");
  scanOf(call).add(
      numberOf<size_t>(call[1]), call[5].IsUndefined() ? model->plan : planOf(call, call[5]),
      FileRange{.path = call[3].As<Napi::String>(), .end = numberOf<uint64_t>(call[4]), .model = model});
}

bool feed(Call call) { return scanOf(call).feed(numberOf<size_t>(call[1]), asText(bytesOf(call[2]))); }
bool hasRoom(Call call) { return scanOf(call).hasRoom(numberOf<size_t>(call[1])); }
void endInput(Call call) {
  scanOf(call).end(numberOf<size_t>(call[1]), call[2].ToBoolean() ? Ending::Complete : Ending::CutOff);
}

Napi::Value chunksNeeded(Call call) {
  const Napi::Env env = call.Env();
  const auto spans = scanOf(call).chunksNeeded(numberOf<size_t>(call[1]), numberOf<size_t>(call[2]));
  return arrayOf(env, spans, [env](const parquet::Span& span) {
    auto object = Napi::Object::New(env);
    object.Set("start", span.start);
    object.Set("end", span.end);
    return object;
  });
}

struct FetchedHandle {
  static constexpr napi_type_tag kTag = {0x6e756e69712d6665, 0x7463686564000001};

  std::shared_ptr<Fetched> fetched;  // given up to the lanes, which free it as soon as they can
};

Napi::Value makeRoom(Call call) {
  const FetchedHandle handle{std::make_unique<Fetched>()};
  const auto spans = call[0].As<Napi::Array>();
  for (uint32_t i = 0; i < spans.Length(); ++i) {
    const auto span = spans.Get(i).As<Napi::Object>();
    const auto start = numberOf<uint64_t>(span.Get("start"));
    handle.fetched->add(start, numberOf<uint64_t>(span.Get("end")) - start);
  }
  return wrap(call.Env(), handle);
}

void fillRoom(Call call) {
  const std::shared_ptr<Fetched>& fetched = unwrap<FetchedHandle>(call[0]).fetched;
  const Bytes bytes = bytesOf(call[2]);
  const MutableBytes room =
      fetched ? fetched->find(numberOf<uint64_t>(call[1]), bytes.size()) : MutableBytes();
  if (room.size() != bytes.size()) throw Error(ErrorCode::InvalidValue, "there is no room for these bytes");
  std::copy(bytes.begin(), bytes.end(), room.begin());
}

bool feedGroups(Call call) {
  const std::shared_ptr<Fetched> fetched = std::move(unwrap<FetchedHandle>(call[3]).fetched);
  return fetched && scanOf(call).feedGroups(numberOf<size_t>(call[1]), numberOf<size_t>(call[2]), fetched);
}

Napi::Value news(Call call) {
  return toValue(call.Env(), scanOf(call).takeNews(), scanOf(call).totals().ids());
}
void answerBytes(Call call) {
  scanOf(call).host().answerBytes(numberOf<uint64_t>(call[1]), bytesOf(call[2]));
}
void answerZone(Call call) {
  scanOf(call).host().answerZone(numberOf<uint64_t>(call[1]), zoneOf(call[2], false));
}
void hold(Call call) { handleOf(call).waker->keepLoopAlive(call.Env(), call[1].ToBoolean()); }

struct ColumnResult {
  std::string id;
  uint64_t values = 0;
  uint64_t mapBytes = 0;        // if it is grouped
  Parameters parameters;        // of that map
  std::vector<uint8_t> stored;  // if it is not
};

Napi::Value toValue(Napi::Env env, const std::vector<ColumnResult>& results) {
  auto columns = Napi::Array::New(env);
  for (const ColumnResult& column : results) {
    auto object = Napi::Object::New(env);
    object.Set("id", column.id);
    object.Set("values", column.values);
    object.Set("mapBytes", column.mapBytes);
    object.Set("parameters",
               newBuffer(env, {reinterpret_cast<const uint8_t*>(&column.parameters), sizeof(Parameters)}));
    if (!column.stored.empty()) object.Set("stored", newBuffer(env, column.stored));
    columns.Set(columns.Length(), object);
  }
  return columns;
}

Napi::Promise finish(Call call) {
  return runAsync(call, [scan = handleOf(call).scan]() -> Finish {
    std::vector<ColumnResult> results;
    scan->finish();
    for (const std::string& id : scan->totals().ids().all()) {
      Totals::Total& total = scan->totals().of(static_cast<ColumnIndex>(results.size()));
      results.push_back(
          total.groups ? ColumnResult{id, total.values, total.groups->mapBytes(), total.groups->parameters()}
                       : ColumnResult{id, total.values});
      if (total.sketch) results.back().stored = serialize((*total.sketch)->view());
      total.sketch.reset();
    }
    return [results = std::move(results)](Napi::Env env) { return toValue(env, results); };
  });
}

// Into the zeroed private bytes of a new map, which nobody else holds yet.
Napi::Promise takeGroups(Call call) {
  const std::shared_ptr<Scan> scan = handleOf(call).scan;
  Groups* const groups = scan->totals().of(numberOf<ColumnIndex>(call[1])).groups.get();
  if (groups == nullptr) throw Error(ErrorCode::InvalidValue, "the scan has no groups");
  return runAsync(call, [scan, groups, memory = bytesOf(call[2])]() -> Finish {
    groups->moveInto(memory);
    return [](Napi::Env env) { return env.Undefined(); };
  });
}

// Off the event loop, because a lane may be waiting for slow storage.
Napi::Promise closeScan(Call call) {
  Handle& handle = handleOf(call);
  handle.scan->stop();
  handle.waker->close();
  return runAsync(call, [scan = std::move(handle.scan)]() mutable -> Finish {
    scan.reset();
    return [](Napi::Env env) { return env.Undefined(); };
  });
}

// Says which of some values could pass a query's tests. It throws whatever is wrong with the query.
Napi::Value judge(Call call) {
  const Query query = queryOf(call[0].As<Napi::Object>());
  const auto cases = call[1].As<Napi::Array>();
  auto verdicts = Napi::Array::New(call.Env());
  for (uint32_t i = 0; i < cases.Length(); ++i) {
    const auto one = cases.Get(i).As<Napi::Object>();
    const Test& test = query.tests.at(numberOf<size_t>(one.Get("test")));
    verdicts.Set(i, test.mayPass(one.Get("text").As<Napi::String>().Utf8Value(),
                                 enumOf(one.Get("bucket"), kBuckets), query.clock));
  }
  return verdicts;
}

// For each stored period: whether it passes a test; or with no test, its label in another bucket; or else why
// that has no answer.
Napi::Value judgePeriods(Call call) {
  const Napi::Env env = call.Env();
  const Query query = queryOf(call[0].As<Napi::Object>());
  const Clock clock = query.clock.asking(zoneFinderOf(call[0].As<Napi::Object>()));
  const auto stored = call[1].As<Napi::Object>();
  const auto asked = call[2].As<Napi::Object>();
  const std::string storedBucket = stored.Get("bucket").As<Napi::String>();
  const std::string zone = stored.Get("zone").As<Napi::String>();
  const std::string column = asked.Get("column").As<Napi::String>();
  const Bucket bucket = enumOf(asked.Get("bucket"), kBuckets);
  const Test* const test =
      asked.Get("test").IsNumber() ? &query.tests.at(numberOf<size_t>(asked.Get("test"))) : nullptr;
  return arrayOf(env, textsOf(stored.Get("labels")), [&](const std::string& label) -> Napi::Value {
    try {
      const StoredPeriod period(label, storedBucket, zone, clock);
      if (test != nullptr) return Napi::Boolean::New(env, period.meets(*test, bucket, column));
      return Napi::String::New(env, std::string(period.in(bucket).label()));
    } catch (const Error& error) {
      auto refusal = Napi::Object::New(env);
      refusal.Set("refusal", error.what());
      return refusal;
    }
  });
}

// Says which texts pass one of a query's tests. A text that cannot be compared does not.
Napi::Value passTexts(Call call) {
  const Query query = queryOf(call[0].As<Napi::Object>());
  const Test& test = query.tests.at(numberOf<size_t>(call[1]));
  return arrayOf(call.Env(), textsOf(call[2]),
                 [&](const std::string& text) { return test.judge(text, query.clock) == Verdict::Passes; });
}

Napi::Value listPeriodsAround(Call call) {
  const auto object = call[0].As<Napi::Object>();
  const Clock clock = queryOf(object).clock.asking(zoneFinderOf(object));
  const std::string time = call[1].As<Napi::String>();
  return arrayOf(call.Env(), periodsAround(time, enumOf(call[2], kBuckets), enumOf(call[3], kBuckets), clock),
                 std::identity());
}

}  // namespace

void defineScan(Napi::Object exports) {
  define<openScan>(exports, "scanOpen");
  define<add>(exports, "scanAdd");
  define<makeModel>(exports, "scanModel");
  define<closeModel>(exports, "modelClose");
  define<addLike>(exports, "scanAddLike");
  define<feed>(exports, "scanFeed");
  define<hasRoom>(exports, "scanHasRoom");
  define<endInput>(exports, "scanEnd");
  define<chunksNeeded>(exports, "scanChunksNeeded");
  define<makeRoom>(exports, "fetchedOpen");
  define<fillRoom>(exports, "fetchedWrite");
  define<feedGroups>(exports, "scanFeedGroups");
  define<news>(exports, "scanNews");
  define<hold>(exports, "scanHold");
  define<finish>(exports, "scanFinish");
  define<takeGroups>(exports, "scanTakeGroups");
  define<closeScan>(exports, "scanClose");
  define<judgePeriods>(exports, "judgePeriods");
  define<passTexts>(exports, "passTexts");
  define<listPeriodsAround>(exports, "periodsAround");
  define<judge>(exports, "mayPass");
  define<answerBytes>(exports, "scanAnswerBytes");
  define<answerZone>(exports, "scanAnswerZone");
}

}  // namespace nuniq::binding
