#include "common/data/regression_file.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/base/spec.h"
#include "common/data/categories.h"
#include "common/data/cell.h"
#include "common/data/roles.h"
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

// Only the user can say that a feature's -999 is no measurement.
Status ClearFeatureCodes(Sheet& sheet, const SheetOptions& options, Notes& notes) {
  OXO_ASSIGN_OR_RETURN(const std::optional<double> code, MissingCodeOf(options));
  bool warned = !options.missing_code.empty();
  for (size_t i = 0; i < sheet.values.size(); ++i) {
    double& value = sheet.values[i];
    if (value == code && !sheet.columns[i % sheet.width()].as_words) value = NAN;
    if ((value != -999 && value != -9999 && value != -99.99) || std::exchange(warned, true))
      continue;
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

// Exact where every value is the same, so that such a column becomes 0.
double Mean(View values) {
  CompensatedSum sum;
  for (const double value : values) sum.Add(value - values[0]);
  return values[0] + sum.value() / static_cast<double>(values.size());
}

Vector ColumnOf(const Sheet& sheet, size_t j) {
  Vector column(sheet.rows());
  for (size_t i = 0; i < column.size(); ++i) column[i] = sheet.row(i)[j];
  return column;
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
  return Invalid(
      "{}: {} is a third class beside {} and {}; to tell one class from the rest, name it, "
      "as in positive={}{}",
      column.At(sheet.lines[row]), Shown(column, sheet.row(row)[j]), Shown(column, low),
      Shown(column, high), Printable(sheet.Text(0, j), 40),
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

// Centres `targets` and scales them into [-1, 1]. Returns a phrase for the notes.
std::string ScaleTargets(Vector& targets) {
  const double mean = Mean(targets);
  const auto [least, most] = std::ranges::minmax(targets);
  const double reach = least == most ? 1 : std::max(most - mean, mean - least);
  for (double& target : targets) target = (target - mean) / reach;
  return fmt::format("less its mean {:.6g} and divided by {:.6g}, to lie in [-1, 1]", mean, reach);
}

void Standardise(Sheet& sheet, Notes& notes) {
  size_t constant = 0;
  for (size_t j = 0; j < sheet.width(); ++j) {
    Vector column = ColumnOf(sheet, j);
    const double mean = Mean(column);
    for (double& value : column) value -= mean;
    const double deviation = Norm(column) / std::sqrt(static_cast<double>(column.size()));
    constant += deviation > 0 ? 0 : 1;
    for (size_t i = 0; i < column.size(); ++i) {
      sheet.row(i)[j] = deviation > 0 ? column[i] / deviation : 0;
    }
  }
  if (constant > 0) notes.push_back(Counted(constant, "constant feature") + " became 0");
}

void AddIntercept(Sheet& sheet) {
  const size_t width = sheet.width();
  sheet.columns.push_back({width, "intercept"});
  sheet.values.resize(sheet.rows() * sheet.width());
  for (size_t i = sheet.rows(); i-- > 0;) {
    for (size_t j = width; j-- > 0;) sheet.row(i)[j] = sheet.values[i * width + j];
    sheet.row(i)[width] = 1;
  }
}

// Scales the features and adds the intercept, as `options` ask. Returns a phrase for the notes.
StatusOr<std::string> PrepareFeatures(Sheet& sheet, const RegressionOptions& options,
                                      Notes& notes) {
  if (options.scale) Standardise(sheet, notes);
  if (options.intercept) AddIntercept(sheet);
  double longest = 0;
  for (size_t i = 0; i < sheet.rows(); ++i) longest = std::max(longest, Norm(sheet.row(i)));
  if (longest == 0)
    return Invalid("no feature varies from row to row, so there is nothing to learn");
  const std::string_view intercept = options.intercept ? ", with a 1 added for the intercept" : "";
  if (!options.scale) return fmt::format("left as they are{}", intercept);
  for (double& value : sheet.values) value /= longest;
  return fmt::format(
      "each brought to mean 0 and variance 1{}, then all divided by {:.6g} so that "
      "the longest row has norm 1",
      intercept, longest);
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

}  // namespace

StatusOr<DataSet> ShapeRegression(std::vector<Sheet> sheets, const RegressionOptions& options) {
  if (sheets.size() > 1)
    return Invalid("a regression reads one file; only a market's files are joined");
  const std::string file = sheets[0].file;
  StatusOr<DataSet> data = ShapeExamples(std::move(sheets[0]), options);
  if (!data.ok()) return InFile(file, data.status());
  return data;
}

}  // namespace oxo
