#include "common/data/libsvm.h"

#include <algorithm>
#include <span>

#include "common/base/sparse_limits.h"
#include "common/base/spec.h"
#include "common/data/cell.h"
#include "common/data/records.h"
#include "common/data/sparse_sheet.h"

namespace oxo {
namespace {

constexpr size_t kHeadBytes = 1 << 16;
// As short as " 1:1".
constexpr size_t kLeastFeatureBytes = 4;

// Gives the lines that hold more than a comment, which runs from any '#' to the end of its line.
class ExampleReader {
 public:
  ExampleReader(std::string_view text, const Limits& limits) : rest_(text), limits_(limits) {}

  // False at the end of the text.
  StatusOr<bool> Next(Record& record) {
    while (!rest_.empty()) {
      const std::string_view line = rest_.substr(0, rest_.find('\n'));
      rest_.remove_prefix(std::min(line.size() + 1, rest_.size()));
      RecordReader reader(line.substr(0, line.find('#')), ' ', limits_, ++line_);
      OXO_ASSIGN_OR_RETURN(const bool found, reader.Next(record));
      if (found) return true;
    }
    return false;
  }

 private:
  std::string_view rest_;
  const Limits limits_;
  int64_t line_ = 0;
};

// The start of the text after its opening comments, without any cell that it would cut in two.
ExampleReader HeadOf(std::string_view text) {
  while (text.starts_with('#') || text.starts_with('\n')) {
    text.remove_prefix(std::min(text.find('\n'), text.size() - 1) + 1);
  }
  if (text.size() > kHeadBytes) text = text.substr(0, text.find_last_of(" \t\n", kHeadBytes));
  return {text.substr(0, kHeadBytes), {.dim = kHeadBytes}};
}

using Cells = std::span<const std::string_view>;

Cells FeaturesOf(const Record& record) {
  return Cells(record.cells).subspan(1, record.FilledWidth() - 1);
}

bool LooksLikeFeature(std::string_view cell) {
  const size_t colon = cell.find(':');
  // 20240131 09:30,1.5 is a date and a time.
  return colon != cell.npos && cell.find_first_of(",;:", colon + 1) == cell.npos &&
         (cell.starts_with("qid:") || IsWholeNumber(cell.substr(0, colon)));
}

// Whether they are several, and cannot all be times of day such as 9:30 and 16:00.
bool AreSurelyFeatures(Cells cells) {
  const auto may_be_time = [](std::string_view cell) {
    const size_t colon = cell.find(':');
    return colon <= 2 && cell.size() == colon + 3 && IsDigit(cell[colon + 1]) &&
           IsDigit(cell.back());
  };
  return cells.size() > 1 && std::ranges::all_of(cells, LooksLikeFeature) &&
         !std::ranges::all_of(cells, may_be_time);
}

struct Feature {
  uint32_t index = 0;
  double value = 0;
};

StatusOr<Feature> ReadFeature(std::string_view cell, int64_t last_index) {
  int64_t index = 0;
  size_t colon = 0;
  for (; colon < cell.size() && IsDigit(cell[colon]); ++colon) {
    index = std::min(10 * index + (cell[colon] - '0'), last_index + 1);
  }
  const bool has_index = colon > 0 && colon < cell.size() && cell[colon] == ':';
  const std::optional<double> value =
      has_index ? ParseNumber(cell.substr(colon + 1)) : std::nullopt;
  if (!value) return Invalid("'{}' is not index:value with a finite value", Printable(cell, 40));
  if (index > last_index) {
    return OverLimit("feature {} is past the {} that a match's memory holds (--max-match-mib)",
                     Printable(cell.substr(0, colon), 40), last_index);
  }
  return Feature{static_cast<uint32_t>(index), *value};
}

// The least and the largest index in the file, those of zeros included.
struct IndexRange {
  uint32_t first = 1;
  uint32_t last = 0;
};

// Appends a row to `features`, with the indices that the file gives.
Status ReadFeatures(const Record& record, int64_t last_index, SparseRows& features,
                    IndexRange& range) {
  int64_t previous = -1;
  const size_t width = record.FilledWidth();
  for (size_t i = 1; i < width; ++i) {
    if (record[i].starts_with("qid:")) continue;
    StatusOr<Feature> feature = ReadFeature(record[i], last_index);
    if (feature.ok() && feature->index <= previous) {
      feature =
          Invalid("feature {} follows feature {}; indices must rise", feature->index, previous);
    }
    if (!feature.ok()) {
      return Error(feature.status().code(), "line {}, column {}: {}", record.line, i + 1,
                   Message(feature.status()));
    }
    previous = feature->index;
    range = {std::min(range.first, feature->index), std::max(range.last, feature->index)};
    if (feature->value == 0) continue;
    features.indices.push_back(feature->index);
    features.values.push_back(feature->value);
  }
  features.starts.push_back(features.values.size());
  return OkStatus();
}

}  // namespace

bool IsLibsvm(std::string_view text) {
  ExampleReader reader = HeadOf(text);
  for (Record record; reader.Next(record).value_or(false);) {
    const Cells features = FeaturesOf(record);
    const auto likely = static_cast<size_t>(std::ranges::count_if(features, LooksLikeFeature));
    if (ParseNumber(record[0])) {
      if (!features.empty() && !LooksLikeFeature(features[0])) return false;
      // A time of day among plain numbers leaves the question to the next line.
      if (2 * likely > features.size()) return true;
      continue;
    }
    // A target such as 1,4 or a word is an error that ReadLibsvm should report.
    if (features.empty() || likely < features.size()) return false;
    if (AreSurelyFeatures(features)) return true;
  }
  return false;
}

bool IsSurelyLibsvm(std::string_view text) {
  if (!IsLibsvm(text)) return false;
  ExampleReader reader = HeadOf(text);
  for (Record record; reader.Next(record).value_or(false);) {
    if (AreSurelyFeatures(FeaturesOf(record))) return true;
  }
  return false;
}

StatusOr<Sheet> ReadLibsvm(std::string_view text, const SheetOptions& options) {
  OXO_RETURN_IF_ERROR(RefuseColumnOptions("a LIBSVM file", options));
  Sheet sheet = {.columns = {{0, "target"}}, .only_values = true};
  OXO_RETURN_IF_ERROR(sheet.Reserve(CountLines(text), options.limits));
  // The limit on the file's size thus holds the features to three quarters of a match's memory.
  const size_t most_values = text.size() / kLeastFeatureBytes;
  SparseRows features;
  features.indices.reserve(
      std::min(static_cast<size_t>(std::ranges::count(text, ':')), most_values));
  features.values.reserve(features.indices.capacity());

  const Limits limits = ForSparseGames(options.limits);
  IndexRange range;
  ExampleReader reader(text, limits);
  for (Record record;;) {
    OXO_ASSIGN_OR_RETURN(const bool found, reader.Next(record));
    if (!found) break;
    const std::optional<double> target = ParseNumber(record[0]);
    if (!target) {
      return Invalid(
          "line {}, column 1: the target '{}' is not a finite number; a LIBSVM line starts with "
          "exactly one",
          record.line, Printable(record[0], 40));
    }
    OXO_RETURN_IF_ERROR(ReadFeatures(record, limits.dim, features, range));
    sheet.lines.push_back(static_cast<int32_t>(record.line));
    sheet.values.push_back(*target);
  }
  for (uint32_t& index : features.indices) index -= range.first;
  features.cols = size_t{range.last} + 1 - range.first;
  sheet.features = std::move(features);
  sheet.first_feature = range.first;
  sheet.findings = {fmt::format("LIBSVM with indices from {}", range.first)};
  return sheet;
}

}  // namespace oxo
