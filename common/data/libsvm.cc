#include "common/data/libsvm.h"

#include <algorithm>
#include <cmath>

#include "common/base/spec.h"
#include "common/data/cell.h"
#include "common/data/records.h"

namespace oxo {
namespace {

constexpr size_t kHeadBytes = 1 << 16;

struct Feature {
  size_t index = 0;
  double value = 0;
};

struct Example {
  int64_t line = 0;
  double target = 0;
  std::vector<Feature> features;
};

StatusOr<Feature> ReadFeature(std::string_view cell, const Limits& limits) {
  const size_t colon = cell.find(':');
  const std::string_view digits = cell.substr(0, colon);
  const std::optional<double> value = ParseNumber(cell.substr(colon + 1));
  if (colon == cell.npos || !IsWholeNumber(digits) || !value) {
    return Invalid("'{}' is not index:value with a finite value", Printable(cell, 40));
  }
  const double index = ParseNumber(digits).value_or(INFINITY);
  if (index > static_cast<double>(limits.dim)) {
    return OverLimit("feature {} is past the limit of {} (--max-dim)", Printable(digits, 40),
                     limits.dim);
  }
  return Feature{static_cast<size_t>(index), *value};
}

Status ReadExample(const Record& record, const Limits& limits, Example& example) {
  const std::optional<double> target = ParseNumber(record[0]);
  if (!target) {
    return Invalid("line {}, column 1: the target '{}' is not a finite number", record.line,
                   Printable(record[0], 40));
  }
  example.line = record.line;
  example.target = *target;
  example.features.clear();
  for (size_t i = 1; i < record.FilledWidth() && !record[i].starts_with('#'); ++i) {
    if (record[i].starts_with("qid:")) continue;
    StatusOr<Feature> feature = ReadFeature(record[i], limits);
    if (feature.ok() && !example.features.empty() &&
        feature->index <= example.features.back().index) {
      feature = Invalid("feature {} follows feature {}; indices must rise", feature->index,
                        example.features.back().index);
    }
    if (!feature.ok()) {
      return Error(feature.status().code(), "line {}, column {}: {}", record.line, i + 1,
                   Message(feature.status()));
    }
    example.features.push_back(*feature);
  }
  return OkStatus();
}

template <typename Visit>
Status ForEachExample(std::string_view text, const Limits& limits, const Visit& visit) {
  RecordReader reader(text, ' ', limits);
  Record record;
  for (Example example;;) {
    OXO_ASSIGN_OR_RETURN(const bool found, reader.Next(record));
    if (!found) return OkStatus();
    if (record[0].starts_with('#')) continue;
    OXO_RETURN_IF_ERROR(ReadExample(record, limits, example));
    visit(example);
  }
}

}  // namespace

bool IsLibsvm(std::string_view text) {
  RecordReader reader(text.substr(0, kHeadBytes), ' ', {.dim = kHeadBytes});
  for (Record record; reader.Next(record).value_or(false);) {
    if (record[0].starts_with('#')) continue;
    if (!ParseNumber(record[0])) return false;
    if (record.FilledWidth() == 1) continue;
    const std::string_view pair = record[1];
    const size_t colon = pair.find(':');
    // 20240131 09:30,1.5 is a date and a time.
    return colon != pair.npos && pair.find_first_of(",;:", colon + 1) == pair.npos &&
           (pair.starts_with("qid:") || IsWholeNumber(pair.substr(0, colon)));
  }
  return false;
}

StatusOr<Sheet> ReadLibsvm(std::string_view text, const SheetOptions& options) {
  if (!(options.target + options.columns + options.skip + options.index).empty()) {
    return Invalid(
        "a LIBSVM file has no columns to choose; leave out target=, columns=, skip= and "
        "index=");
  }
  size_t first = 1;
  size_t last = 0;
  OXO_RETURN_IF_ERROR(ForEachExample(text, options.limits, [&](const Example& example) {
    if (example.features.empty()) return;
    first = std::min(first, example.features.front().index);
    last = std::max(last, example.features.back().index);
  }));
  Sheet sheet = {.only_values = true};
  for (size_t i = first; i <= last; ++i) {
    sheet.columns.push_back({i - first + 1, fmt::format("feature {}", i)});
  }
  sheet.columns.push_back({0, "target"});
  OXO_RETURN_IF_ERROR(sheet.Reserve(CountLines(text), options.limits));
  OXO_RETURN_IF_ERROR(ForEachExample(text, options.limits, [&](const Example& example) {
    sheet.lines.push_back(static_cast<int32_t>(example.line));
    sheet.values.resize(sheet.rows() * sheet.width());
    const MutableView row = sheet.row(sheet.rows() - 1);
    for (const Feature& feature : example.features) row[feature.index - first] = feature.value;
    row.back() = example.target;
  }));
  sheet.findings = {fmt::format("LIBSVM with indices from {}", first)};
  return sheet;
}

}  // namespace oxo
