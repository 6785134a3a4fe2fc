#include "binding/scan/scan_plan.h"

namespace nuniq::binding {

namespace {

template <class Visit>
void forEachOf(Napi::Value value, const Visit& visit) {
  const auto array = value.As<Napi::Array>();
  for (uint32_t i = 0, length = array.Length(); i < length; ++i) visit(array.Get(i));
}

template <class Convert>
auto listOf(Napi::Value objects, const Convert& convert) {
  std::vector<decltype(convert(Napi::Object()))> list;
  forEachOf(objects, [&](Napi::Value value) { list.push_back(convert(value.As<Napi::Object>())); });
  return list;
}

std::string textOf(Napi::Value value) { return value.As<Napi::String>(); }

// Its source is a CSV field's position, or a JSON path.
WantedColumn columnOf(Napi::Object column) {
  const Napi::Value source = column.Get("source");
  const Napi::Value text = column.Get("text");
  return {textOf(column.Get("id")),
          source.IsString() ? 0 : numberOf<size_t>(source),
          source.IsString() ? textOf(source) : "",
          column.Get("isKey").ToBoolean(),
          column.Get("isOfElements").ToBoolean(),
          text.IsString() ? textOf(text).size() : 0};
}

LogTemplate templateOf(Napi::Object object) {
  const auto fieldOf = [](Napi::Object field) {
    return LogTemplate::Field{textOf(field.Get("name")), enumOf(field.Get("holds"), kHoldings),
                              numberOf<size_t>(field.Get("leastBytes")), textOf(field.Get("after"))};
  };
  const auto sourceOf = [](Napi::Object source) {
    return LogTemplate::Source{numberOf<size_t>(source.Get("field")),
                               enumOf(source.Get("portion"), kPortions)};
  };
  return {textOf(object.Get("start")), listOf(object.Get("fields"), fieldOf),
          numberOf<size_t>(object.Get("required")), listOf(object.Get("columns"), sourceOf),
          enumOf(object.Get("escaping"), kEscapings)};
}

Test testOf(Napi::Object filter, const Clock& clock) {
  return {enumOf(filter.Get("relation"), kRelations), textsOf(filter.Get("operands")), clock};
}

Question questionOf(Napi::Object object, const Query& query, ColumnIds& ids) {
  const auto indexOf = [&](Napi::Value id) { return ids.indexOf(textOf(id)); };
  const auto indexIfAny = [&](Napi::Value id) {
    return id.IsUndefined() ? std::nullopt : std::optional(indexOf(id));
  };
  const auto partOf = [&](Napi::Object part) {
    return Part{indexOf(part.Get("id")), enumOf(part.Get("bucket"), kBuckets), part.Get("isList").ToBoolean(),
                textOf(part.Get("name")), indexIfAny(part.Get("storedBucket"))};
  };
  const auto partsOf = [&](Napi::Value parts) { return listOf(parts, partOf); };
  Question question{.key = partsOf(object.Get("key")),
                    .storedZone = indexIfAny(object.Get("storedZone")),
                    .countedName = indexIfAny(object.Get("countedName"))};
  question.filters = listOf(object.Get("filters"), [&](Napi::Object filter) {
    const auto number = numberOf<uint32_t>(filter.Get("test"));
    const Napi::Value operands = filter.Get("operands");
    const Test& test = query.tests.at(number);
    return Filter{partOf(filter.Get("part").As<Napi::Object>()),
                  operands.IsArray() ? Test(test.relation(), textsOf(operands), query.clock) : test, number,
                  filter.Get("onlyMarks").ToBoolean()};
  });
  if (const Napi::Value time = object.Get("time"); time.IsObject())
    question.time = partOf(time.As<Napi::Object>());
  question.compounds = listOf(object.Get("compounds"), [&](Napi::Object compound) {
    return Compound{indexOf(compound.Get("id")), partsOf(compound.Get("parts"))};
  });
  forEachOf(object.Get("fields"), [&](Napi::Value id) { question.fields.push_back(indexOf(id)); });
  forEachOf(object.Get("verbatim"), [&](Napi::Value id) { question.verbatim.push_back(indexOf(id)); });
  return question;
}

}  // namespace

std::vector<std::string> textsOf(Napi::Value array) {
  std::vector<std::string> texts;
  forEachOf(array, [&](Napi::Value text) {
    texts.push_back(text.IsString() ? textOf(text) : std::string(asText(bytesOf(text))));
  });
  return texts;
}

std::optional<Zone> zoneOf(Napi::Value value, bool isWhole) {
  if (value.IsUndefined()) return std::nullopt;
  const auto changeOf = [](Napi::Object change) {
    return Zone::Change{numberOf<int64_t>(change.Get("at")), numberOf<int64_t>(change.Get("offset"))};
  };
  const auto zone = value.As<Napi::Object>();
  return Zone(textOf(zone.Get("name")), textOf(zone.Get("id")), listOf(zone.Get("changes"), changeOf),
              isWhole);
}

ZoneFinder zoneFinderOf(Napi::Object query) {
  return [query](std::string_view name, int64_t from, int64_t to) {
    const Napi::Env env = query.Env();
    return zoneOf(query.Get("findZone")
                      .As<Napi::Function>()
                      .Call({Napi::String::New(env, name.data(), name.size()), Napi::Value::From(env, from),
                             Napi::Value::From(env, to)}),
                  false);
  };
}

Query queryOf(Napi::Object object) {
  Query query;
  query.parameters = parametersOf(object.Get("parameters"));
  query.isGrouped = object.Get("isGrouped").ToBoolean();
  query.isUnion = object.Get("isUnion").ToBoolean();
  if (const Napi::Value from = object.Get("from"); from.IsNumber()) query.from = enumOf(from, kHashKinds);
  query.countsIntegers = object.Get("integers").ToBoolean();
  query.nulls = textsOf(object.Get("nulls"));
  query.skipBadRows = object.Get("skipBadRows").ToBoolean();
  query.notesPeriods = object.Get("notesPeriods").ToBoolean();
  query.maxGroups = numberOf<size_t>(object.Get("maxGroups"));
  query.salt = numberOf<uint64_t>(object.Get("salt"));
  forEachOf(object.Get("lowerCase"), [&](Napi::Value value) {
    const auto pair = value.As<Napi::Array>();
    query.lowerCase[numberOf<uint32_t>(pair.Get(0U))] = pair.Get(1U).As<Napi::String>();
  });
  const Napi::Value format = object.Get("timeFormat");
  query.clock = {format.IsString() ? TimeFormat(textOf(format)) : TimeFormat(),
                 zoneOf(object.Get("zone"), true)};
  const Clock here = query.clock.asking(zoneFinderOf(object));
  query.tests = listOf(object.Get("tests"), [&](Napi::Object test) { return testOf(test, here); });
  query.keyWatches = listOf(object.Get("keyWatches"), [&](Napi::Object watch) {
    return KeyWatch{numberOf<size_t>(watch.Get("part")), testOf(watch, here)};
  });
  return query;
}

Scan::Pace paceOf(Napi::Object object) {
  Scan::Pace pace{.lanes = numberOf<size_t>(object.Get("lanes")),
                  .reportsProgress = object.Get("reportsProgress").ToBoolean()};
  if (const Napi::Value bytes = object.Get("blockBytes"); bytes.IsNumber())
    pace.blockBytes = numberOf<size_t>(bytes);
  return pace;
}

ReadingPlan dialectPlanOf(Napi::Object object) {
  const auto markOf = [&](const char* name) { return object.Get(name).As<Napi::String>().Utf8Value()[0]; };
  const Dialect dialect{enumOf(object.Get("format"), kFormats),
                        markOf("delimiter"),
                        markOf("quote"),
                        object.Get("trim").ToBoolean(),
                        markOf("escape"),
                        object.Get("escapesOutsideQuotes").ToBoolean(),
                        object.Get("splitsWords").ToBoolean(),
                        object.Get("comment").As<Napi::String>(),
                        object.Get("isPadded").ToBoolean()};
  return {dialect};
}

ReadingPlan readingPlanOf(Napi::Object object, const Query& query, ColumnIds& ids) {
  ReadingPlan plan = dialectPlanOf(object);
  plan.isProbe = object.Get("isProbe").ToBoolean();
  plan.isSplit = object.Get("isSplit").ToBoolean();
  plan.isMessages = object.Get("isMessages").ToBoolean();
  plan.hasNullWords = object.Get("hasNullWords").ToBoolean();
  plan.watchesNumbers = object.Get("watchesNumbers").ToBoolean();
  plan.sampled = numberOf<uint64_t>(object.Get("sampled"));
  plan.width = numberOf<size_t>(object.Get("width"));
  plan.surplus = enumOf(object.Get("surplus"), kSurpluses);
  plan.usualSurplus = numberOf<size_t>(object.Get("usualSurplus"));
  if (const Napi::Value header = object.Get("header"); !header.IsUndefined())
    plan.header = asText(bytesOf(header));
  if (const Napi::Value form = object.Get("template"); form.IsObject())
    plan.logTemplate = templateOf(form.As<Napi::Object>());
  if (const Napi::Value unset = object.Get("unset"); unset.IsArray()) plan.unset = textsOf(unset);
  plan.columns = listOf(object.Get("columns"), columnOf);
  plan.watched = listOf(object.Get("watched"), columnOf);
  plan.findsColumns = object.Get("findsColumns").ToBoolean();
  plan.constants = listOf(object.Get("constants"), [&](Napi::Object constant) {
    return Constant{ids.indexOf(textOf(constant.Get("id"))), textOf(constant.Get("text"))};
  });
  plan.unnested = listOf(object.Get("unnested"), columnOf);
  plan.digs = listOf(object.Get("digs"), [&ids](Napi::Object dig) {
    const Napi::Value keys = dig.Get("keys");
    return Dig{ids.indexOf(textOf(dig.Get("id"))), textOf(dig.Get("path")), textOf(dig.Get("name")),
               keys.IsString() ? std::optional(ids.indexOf(textOf(keys))) : std::nullopt};
  });
  plan.question = questionOf(object, query, ids);
  return plan;
}

Decoding decodingOf(Napi::Value value) {
  if (value.IsUndefined()) return {};
  const auto object = value.As<Napi::Object>();
  Decoding decoding{.splitsJson = object.Get("splitsJson").ToBoolean()};
  if (object.Get("compression").IsNumber())
    decoding.compression = enumOf(object.Get("compression"), kCompressions);
  if (object.Get("crc").IsNumber()) {
    decoding.crc = numberOf<uint32_t>(object.Get("crc"));
    decoding.size = numberOf<uint64_t>(object.Get("size"));
  }
  if (const auto wrapper = object.Get("wrapper").As<Napi::Object>(); wrapper.IsObject()) {
    decoding.wrapper = {textOf(wrapper.Get("array")), textsOf(wrapper.Get("names")),
                        textsOf(wrapper.Get("doubtful")), textsOf(wrapper.Get("arounds")),
                        wrapper.Get("givesAround").ToBoolean()};
    if (const Napi::Value bytes = wrapper.Get("wholeBytes"); bytes.IsNumber())
      decoding.wrapper->wholeBytes = numberOf<uint64_t>(bytes);
  }
  return decoding;
}

std::optional<FileRange> fileRangeOf(Napi::Value value) {
  if (value.IsUndefined()) return std::nullopt;
  const auto object = value.As<Napi::Object>();
  if (const Napi::Value pipe = object.Get("descriptor"); pipe.IsNumber()) {
    return FileRange{.pipe = std::make_unique<PipedText>(pipe.As<Napi::Number>().Int32Value(),
                                                         std::string(asText(bytesOf(object.Get("taken")))))};
  }
  const Napi::Value footer = object.Get("footer");
  const Napi::Value storedFrom = object.Get("storedFrom");
  const FooterHandle parquet = footer.IsUndefined() ? FooterHandle{} : unwrap<FooterHandle>(footer);
  if (parquet.footer && object.Get("path").IsUndefined()) {
    return FileRange{.start = numberOf<uint64_t>(object.Get("start")),
                     .end = numberOf<uint64_t>(object.Get("end")),
                     .footer = parquet.footer,
                     .isFed = true};
  }
  return FileRange{object.Get("path").As<Napi::String>(),
                   numberOf<uint64_t>(object.Get("start")),
                   numberOf<uint64_t>(object.Get("end")),
                   object.Get("endsFile").ToBoolean(),
                   std::string(asText(bytesOf(object.Get("firstBytes")))),
                   decodingOf(object.Get("decoding")),
                   storedFrom.IsUndefined() ? 0 : numberOf<uint64_t>(storedFrom),
                   parquet.footer,
                   parquet.unpacked};
}

}  // namespace nuniq::binding
