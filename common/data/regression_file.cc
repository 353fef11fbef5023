#include "common/data/regression_file.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/base/spec.h"
#include "common/data/categories.h"
#include "common/data/cell.h"
#include "common/data/roles.h"
#include "common/data/scaling.h"
#include "common/data/sparse_sheet.h"
#include "common/data/timeline.h"

namespace oxo {
namespace {

using Notes = std::vector<std::string>;

// Squares of values, and sums of them, stay finite.
constexpr double kLargestValue = 1e100;

Status CheckSizes(const Sheet& sheet) {
  const auto huge =
      std::ranges::find_if(sheet.values, [](double v) { return std::abs(v) > kLargestValue; });
  if (huge == sheet.values.end()) return OkStatus();
  return Invalid("{}: the value is {}; its size must be at most {}",
                 sheet.Where(huge - sheet.values.begin()), *huge, kLargestValue);
}

Status HandleMissing(Sheet& sheet, std::string_view policy, Notes& notes) {
  std::vector<bool> complete(sheet.rows(), true);
  size_t count = 0;
  std::string first;
  for (size_t i = 0; i < sheet.values.size(); ++i) {
    if (!std::isnan(sheet.values[i])) continue;
    if (count++ == 0) first = sheet.Where(i);
    if (policy == "error") {
      return Invalid(
          "{}: the value is missing (empty, NA or NaN); fill it in, or say missing=drop "
          "to leave out such rows or missing=hold to repeat the value before",
          first);
    }
    complete[i / sheet.width()] = false;
    if (policy == "drop") continue;
    if (i < sheet.width()) {
      return Invalid(
          "{}: the value is missing and there is none before it to hold; say "
          "missing=drop",
          first);
    }
    sheet.values[i] = sheet.values[i - sheet.width()];
  }
  if (count == 0) return OkStatus();
  if (policy == "drop") sheet.KeepRows(complete);
  if (sheet.rows() == 0) return Invalid("every row has a missing value, the first at {}", first);
  notes.push_back(fmt::format(
      "{}, the first at {}",
      policy == "drop"
          ? Counted(std::ranges::count(complete, false), "row") + " with missing values left out"
          : Counted(count, "missing value") + " held",
      first));
  return OkStatus();
}

bool LooksLikeCode(double value) { return value == -999 || value == -9999 || value == -99.99; }

// Only the user can say that a feature's -999 is no measurement.
Status ClearFeatureCodes(Sheet& sheet, const SheetOptions& options, Notes& notes) {
  OXO_ASSIGN_OR_RETURN(const std::optional<double> code, MissingCodeOf(options));
  bool warned = !options.missing_code.empty();
  for (size_t i = 0; i < sheet.values.size(); ++i) {
    double& value = sheet.values[i];
    if (value == code && !sheet.columns[i % sheet.width()].as_words) value = NAN;
    if (!LooksLikeCode(value) || std::exchange(warned, true)) continue;
    notes.push_back(
        fmt::format("warning: {0} at {1} is taken as a number; if it stands for no value, "
                    "say missing_code={0},missing=drop",
                    value, sheet.Where(i)));
  }
  return OkStatus();
}

std::string Shown(const Column& column, double value) {
  if (column.words.empty()) return fmt::format("{}", value);
  return fmt::format("'{}'", Printable(column.words[static_cast<size_t>(value)], 40));
}

// The advice keeps the target, since a third class is no reason to predict something else.
Status TooManyClasses(const Sheet& sheet, size_t j, size_t row, double low, double high) {
  const Column& column = sheet.columns[j];
  if (column.words.size() == sheet.rows() && sheet.rows() > 3) {
    return Invalid(
        "the target, {}, has another word on every row; name the column to predict with "
        "target=",
        column.Title());
  }
  // An option's value cannot hold a comma.
  size_t example = 0;
  while (example <= row && sheet.Text(example, j).find(',') != std::string::npos) ++example;
  return Invalid(
      "{}: {} is a third class beside {} and {}; to tell one class from the rest, name it, "
      "as in positive={}{}",
      column.At(sheet.lines[row]), Shown(column, sheet.row(row)[j]), Shown(column, low),
      Shown(column, high), Printable(sheet.Text(example <= row ? example : 0, j)),
      column.words.empty() ? ", or say loss=squared if these are amounts" : "");
}

// Replaces the classes in `targets` by `no` and 1. Returns a phrase for the notes.
StatusOr<std::string> MakeClasses(const Sheet& sheet, size_t j, double no, Vector& targets) {
  const Column& column = sheet.columns[j];
  const double first = targets[0];
  const auto other = std::ranges::find_if(targets, [&](double y) { return y != first; });
  if (other == targets.end()) {
    return Invalid("the target, {}, is {} on every row; a classifier needs two classes",
                   column.Title(), Shown(column, first));
  }
  const double low = std::min(first, *other);
  const double high = std::max(first, *other);
  for (size_t i = 0; i < targets.size(); ++i) {
    if (targets[i] != low && targets[i] != high) return TooManyClasses(sheet, j, i, low, high);
    targets[i] = targets[i] == high ? 1 : no;
  }
  return fmt::format("{} as {} and {} as +1", Shown(column, low), no, Shown(column, high));
}

// The same for the class `positive` and all the others.
StatusOr<std::string> MarkClass(const Column& column, const std::string& positive, double no,
                                Vector& targets) {
  const auto word = std::ranges::find(column.words, Lowered(positive), Lowered);
  const double yes = column.words.empty() ? ParseNumber(positive).value_or(NAN)
                                          : static_cast<double>(word - column.words.begin());
  if (std::ranges::count(targets, yes) == 0) {
    return Invalid("positive={} is no class of the target, {}{}", positive, column.Title(),
                   column.words.empty() ? "" : ", which has " + Listed(column.words));
  }
  for (double& target : targets) target = target == yes ? 1 : no;
  return fmt::format("{} as +1 and the rest as {}", Shown(column, yes), no);
}

// Returns a phrase for the notes.
StatusOr<std::string> PrepareTargets(const Sheet& sheet, size_t j, const RegressionOptions& options,
                                     Vector& targets) {
  const Column& column = sheet.columns[j];
  const double no = options.classes ? -1 : 0;
  StatusOr<std::string> classes = std::string();
  if (!options.positive.empty()) {
    classes = MarkClass(column, options.positive, no, targets);
  } else if (options.classes || column.words.size() > 1) {
    classes = MakeClasses(sheet, j, no, targets);
  }
  if (options.classes || !classes.ok()) return classes;
  const std::string scaling = options.scale ? ScaleTargets(targets) : "left as it is";
  return classes->empty() ? scaling : fmt::format("{}, then {}", *classes, scaling);
}

// Narrows the sheet down to its features and its target, oldest row first. Returns the target.
StatusOr<size_t> KeepValues(Sheet& sheet, const SheetOptions& options, Notes& notes) {
  OXO_ASSIGN_OR_RETURN(const Roles roles, AssignRoles(sheet, options));
  std::vector<size_t> played;
  std::vector<bool> keep;
  for (const Role role : roles.of) {
    if (IsPlayed(role)) played.push_back(keep.size());
    keep.push_back(IsPlayed(role));
  }
  const size_t target = roles.target.value_or(played.back());
  const auto is_number = [](const std::string& word) { return ReadAnyNumber(word).has_value(); };
  if (std::ranges::all_of(sheet.columns[target].words, is_number)) sheet.ReadWordsAsNumbers(target);
  OXO_RETURN_IF_ERROR(sheet.CheckCells(played, target));
  if (played.size() < 2) {
    return Invalid("only {} holds values; a regression needs a target and at least one feature",
                   sheet.columns[target].Title());
  }
  const auto named_target = [&](size_t j) {
    return IsAmong(Folded(sheet.columns[j].name), "|target|label|class|y|");
  };
  const auto likelier = std::ranges::find_if(played, named_target);
  if (!roles.target && likelier != played.end() && !named_target(target)) {
    notes.push_back(fmt::format("warning: {} is taken as a feature; to predict it, say target={}",
                                sheet.columns[*likelier].Title(), *likelier + 1));
  }
  const Column label = roles.label ? sheet.columns[*roles.label] : Column();
  sheet.KeepColumns(keep);
  OXO_RETURN_IF_ERROR(
      PutInOrder(sheet, label, roles.label && roles.of[*roles.label] == Role::kDate, options));
  return std::ranges::find(played, target) - played.begin();
}

StatusOr<DataSet> ShapeExamples(Sheet sheet, const RegressionOptions& options) {
  Notes notes;
  OXO_ASSIGN_OR_RETURN(const size_t target, KeepValues(sheet, options.sheet, notes));
  OXO_RETURN_IF_ERROR(ClearFeatureCodes(sheet, options.sheet, notes));
  OXO_RETURN_IF_ERROR(CheckSizes(sheet));
  OXO_RETURN_IF_ERROR(HandleMissing(sheet, options.missing, notes));
  for (size_t j = 0; j < sheet.width(); ++j) {
    SortWords(sheet, j);
    OXO_RETURN_IF_ERROR(CheckStrayWords(sheet, j));
    const Column& column = sheet.columns[j];
    if (column.words.size() != 2 || j == target) continue;
    sheet.findings.push_back(fmt::format("{} as 0 and {} as 1 in {}", Shown(column, 0),
                                         Shown(column, 1), column.Title()));
  }
  Vector targets = ColumnOf(sheet, target);
  OXO_ASSIGN_OR_RETURN(const std::string treatment,
                       PrepareTargets(sheet, target, options, targets));
  notes.push_back(fmt::format("the target is {}, {}", sheet.columns[target].Title(), treatment));
  std::vector<bool> features(sheet.width(), true);
  features[target] = false;
  sheet.KeepColumns(features);
  OXO_RETURN_IF_ERROR(
      SpreadCategories(sheet, !options.sheet.columns.empty(), options.sheet.limits));
  const std::string size =
      fmt::format("{} of {}", Counted(sheet.rows(), "row"), Counted(sheet.width(), "feature"));
  OXO_ASSIGN_OR_RETURN(const std::string scaling, PrepareFeatures(sheet, options, notes));
  notes.push_back(fmt::format("{}, {}", size, scaling));
  DataSet data = DataSetOf(std::move(sheet), notes);
  data.targets = std::move(targets);
  return data;
}

StatusOr<DataSet> ShapeSparseExamples(Sheet sheet, SparseRows features,
                                      const RegressionOptions& options) {
  const int32_t first_line = sheet.lines.front();
  OXO_RETURN_IF_ERROR(PutInOrder(sheet, Column(), false, options.sheet));
  if (sheet.lines.front() != first_line) features = Reversed(features);
  OXO_RETURN_IF_ERROR(CheckSizes(sheet));
  for (size_t i = 0; i < features.rows(); ++i) {
    for (size_t k = features.starts[i]; k < features.starts[i + 1]; ++k) {
      if (std::abs(features.values[k]) <= kLargestValue) continue;
      return Invalid("{} {}, {}: the value is {}; its size must be at most {}",
                     sheet.columns[0].line_noun, sheet.lines[i],
                     FeatureName(sheet, features.indices[k]), features.values[k], kLargestValue);
    }
  }
  Vector targets = sheet.values;
  OXO_ASSIGN_OR_RETURN(const std::string treatment, PrepareTargets(sheet, 0, options, targets));
  const std::string size =
      fmt::format("{} of {}, kept sparse with {}", Counted(features.rows(), "row"),
                  Counted(features.cols, "feature"), Counted(features.values.size(), "value"));
  std::vector<std::string> names(features.cols);
  for (size_t j = 0; j < names.size(); ++j) names[j] = FeatureName(sheet, j);
  if (options.intercept) names.emplace_back("intercept");
  OXO_ASSIGN_OR_RETURN(const std::string scaling, PrepareFeatures(features, options));
  const Notes notes = {fmt::format("the target is {}, {}", sheet.columns[0].Title(), treatment),
                       fmt::format("{}, {}", size, scaling)};
  DataLabels labels = DataSetOf(std::move(sheet), notes).labels;
  labels.coordinates = std::move(names);
  const size_t dim = features.cols;
  return DataSet{dim, {}, std::move(targets), std::move(labels), std::move(features)};
}

// Sparse features become dense only for what needs that: centring, or a code for missing values.
StatusOr<DataSet> ShapeSheet(Sheet sheet, const RegressionOptions& options) {
  if (!sheet.features) return ShapeExamples(std::move(sheet), options);
  OXO_ASSIGN_OR_RETURN(const std::optional<double> code, MissingCodeOf(options.sheet));
  const Status fits = CheckFitsDense(sheet, options.intercept ? 1 : 0, options.sheet.limits);
  const bool centred = options.scale && options.centre.value_or(fits.ok());
  if (!fits.ok() && (centred || code)) {
    return OverLimit("{} makes the features dense, and then {}; {}",
                     centred ? "scale=standard" : "missing_code=", Message(fits),
                     centred ? "say scale=sparse to keep them sparse" : "leave the option out");
  }
  const bool may_have_codes = fits.ok() && options.sheet.missing_code.empty() &&
                              (std::ranges::any_of(sheet.features->values, LooksLikeCode) ||
                               std::ranges::any_of(sheet.values, LooksLikeCode));
  if (centred || code || may_have_codes) {
    MakeDense(sheet);
    return ShapeExamples(std::move(sheet), options);
  }
  SparseRows features = *std::move(sheet.features);
  return ShapeSparseExamples(std::move(sheet), std::move(features), options);
}

}  // namespace

StatusOr<DataSet> ShapeRegression(std::vector<Sheet> sheets, const RegressionOptions& options) {
  if (sheets.size() > 1)
    return Invalid("a regression reads one file; only a market's files are joined");
  const std::string file = sheets[0].file;
  StatusOr<DataSet> data = ShapeSheet(std::move(sheets[0]), options);
  if (!data.ok()) return InFile(file, data.status());
  return data;
}

}  // namespace oxo
