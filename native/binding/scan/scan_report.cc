#include "binding/scan/scan_report.h"

namespace nuniq::binding {

static Napi::Value toValue(Napi::Env env, const Findings& findings, ColumnIds& ids) {
  return arrayOf(env, findings.all(), [&](const auto& entry) {
    const auto [topic, subject] = entry.first;
    auto object = Napi::Object::New(env);
    object.Set("topic", nameOf(topic, kTopics));
    object.Set("subject", Findings::isOfTest(topic) ? Napi::Value::From(env, subject)
                                                    : Napi::Value::From(env, ids.idOf(subject)));
    object.Set("count", entry.second.count);
    object.Set("texts", arrayOf(env, entry.second.texts, std::identity()));
    return object;
  });
}

static Napi::Value periodsOf(Napi::Env env, const Findings& findings) {
  return arrayOf(env, findings.periods, [env](const auto& entry) {
    const auto& [label, statistics] = entry;
    auto object = Napi::Object::New(env);
    object.Set("period", label);
    object.Set("rows", statistics.rows);
    if (statistics.hasTimes()) {
      object.Set("firstMs", statistics.firstMs);
      object.Set("lastMs", statistics.lastMs);
    }
    object.Set("hasTimeOfDay", statistics.hasTimeOfDay);
    return object;
  });
}

static Napi::Value watchedKeysOf(Napi::Env env, const Findings& findings) {
  return arrayOf(env, findings.watchedKeyRows, [env](const auto& entry) {
    auto object = Napi::Object::New(env);
    object.Set("key", entry.first);
    object.Set("rows", entry.second);
    return object;
  });
}

Napi::Value toValue(Napi::Env env, const std::optional<Problem>& problem) {
  if (!problem) return env.Undefined();
  auto object = Napi::Object::New(env);
  if (problem->line) object.Set("line", *problem->line);
  object.Set("code", nameOf(problem->code, kErrorCodes));
  object.Set("message", problem->message);
  object.Set("isSkippable", problem->isSkippable);
  object.Set("fault", nameOf(problem->fault, kFaults));
  return object;
}

Napi::Value toValue(Napi::Env env, const InputResult& result, ColumnIds& ids) {
  const Report& report = result.report;
  auto object = Napi::Object::New(env);
  object.Set("input", result.input);
  object.Set("lines", report.lines);
  object.Set("rows", report.rows);
  object.Set("filteredRows", report.filteredRows);
  object.Set("badRows", report.badRows);
  for (const auto& [note, name] : kNotes) {
    const Noted& noted = report.notes[static_cast<size_t>(note)];
    if (noted.count != 0)
      object.Set(name, arrayOf(env, std::array{noted.count, noted.firstLine}, std::identity()));
  }
  object.Set("findings", toValue(env, report.findings, ids));
  if (!report.findings.periods.empty()) {
    object.Set("periods", periodsOf(env, report.findings));
    object.Set("watchedKeys", watchedKeysOf(env, report.findings));
  }
  object.Set("firstBadRow", toValue(env, report.firstBadRow));
  object.Set("failure", toValue(env, report.failure));
  object.Set("sighted", arrayOf(env, result.sightings, [](const Sighting& sighting) { return sighting.id; }));
  object.Set("damage", toValue(env, result.damage));
  if (result.isUnlike) object.Set("isUnlike", true);
  object.Set("hasGrown", result.hasGrown);
  return object;
}

Napi::Value toValue(Napi::Env env, const std::optional<Damage>& damage) {
  if (!damage) return env.Undefined();
  auto object = Napi::Object::New(env);
  object.Set("kind", damage->kind);
  object.Set("message", damage->message);
  return object;
}

Napi::Value toValue(Napi::Env env, const Scan::News& news, ColumnIds& ids) {
  auto object = Napi::Object::New(env);
  object.Set("results", arrayOf(env, news.results,
                                [&](const InputResult& result) { return toValue(env, result, ids); }));
  object.Set("progress", arrayOf(env, news.progress, [env](const Scan::Progress& progress) {
               auto step = Napi::Object::New(env);
               step.Set("fileBytes", progress.fileBytes);
               step.Set("rows", progress.rows);
               return step;
             }));
  object.Set("fileBytes", news.fileBytes);
  object.Set("pages", arrayOf(env, news.requests.pages, [env](const Host::PageRequest& request) {
               auto page = Napi::Object::New(env);
               page.Set("id", request.id);
               page.Set("bytes", newBuffer(env, request.bytes));
               page.Set("size", request.size);
               return page;
             }));
  object.Set("reads", arrayOf(env, news.requests.reads, [env](const Host::ReadRequest& request) {
               auto read = Napi::Object::New(env);
               read.Set("id", request.id);
               read.Set("input", request.input);
               read.Set("offset", request.offset);
               read.Set("size", request.size);
               return read;
             }));
  object.Set("groupsRead", arrayOf(env, news.groupsRead, [env](const Scan::GroupsRead& groups) {
               auto read = Napi::Object::New(env);
               read.Set("input", groups.input);
               read.Set("count", groups.count);
               return read;
             }));
  object.Set("zones", arrayOf(env, news.requests.zones, [env](const Host::ZoneRequest& request) {
               auto zone = Napi::Object::New(env);
               zone.Set("id", request.id);
               zone.Set("name", request.name);
               zone.Set("from", request.from);
               zone.Set("to", request.to);
               return zone;
             }));
  return object;
}

}  // namespace nuniq::binding
