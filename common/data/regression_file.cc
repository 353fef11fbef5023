#include "common/data/regression_file.h"

#include <algorithm>
#include <cmath>

#include "common/base/spec.h"
#include "common/data/cell.h"
#include "common/data/delimited.h"
#include "common/data/libsvm.h"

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

// The word that comes first in the alphabet is 0, whichever the file shows first.
void SortWords(Sheet& sheet, size_t j) {
  std::vector<std::string>& words = sheet.columns[j].words;
  if (words.size() < 2 || Lowered(words[0]) < Lowered(words[1])) return;
  std::swap(words[0], words[1]);
  for (size_t i = 0; i < sheet.rows(); ++i) sheet.row(i)[j] = 1 - sheet.row(i)[j];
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

// Replaces the two classes in `targets` by -1 and 1. Returns a phrase for the notes.
StatusOr<std::string> MakeClasses(const Sheet& sheet, size_t j, Vector& targets) {
  const Column& column = sheet.columns[j];
  const double first = targets[0];
  const auto other = std::ranges::find_if(targets, [&](double y) { return y != first; });
  if (other == targets.end()) {
    return Invalid("the target, {}, is {} on every row; loss=logistic needs two classes",
                   column.Title(), Shown(column, first));
  }
  const double low = std::min(first, *other);
  const double high = std::max(first, *other);
  for (size_t i = 0; i < targets.size(); ++i) {
    if (targets[i] != low && targets[i] != high) {
      return Invalid(
          "{}: {} is a third class beside {} and {}; loss=logistic needs two, so choose "
          "another target= or loss=squared",
          column.At(sheet.lines[i]), targets[i], low, high);
    }
    targets[i] = targets[i] == high ? 1 : -1;
  }
  return fmt::format("{} as -1 and {} as +1", Shown(column, low), Shown(column, high));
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

// In place: the target's column has just been removed, so the room is there.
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

}  // namespace

StatusOr<DataSet> ReadRegression(std::string_view text, const RegressionOptions& options) {
  OXO_ASSIGN_OR_RETURN(Sheet sheet, IsLibsvm(text) ? ReadLibsvm(text, options.sheet)
                                                   : ReadDelimited(text, options.sheet));
  if (sheet.width() < 2) {
    return Invalid("only {} holds values; a regression needs a target and at least one feature",
                   sheet.columns[0].Title());
  }
  Notes notes;
  OXO_RETURN_IF_ERROR(CheckSizes(sheet));
  OXO_RETURN_IF_ERROR(HandleMissing(sheet, options.missing, notes));
  const size_t target = sheet.target.value_or(sheet.width() - 1);
  for (size_t j = 0; j < sheet.width(); ++j) {
    SortWords(sheet, j);
    const Column& column = sheet.columns[j];
    if (column.words.size() < 2 || (j == target && options.classes)) continue;
    sheet.findings.push_back(fmt::format("{} as 0 and {} as 1 in {}", Shown(column, 0),
                                         Shown(column, 1), column.Title()));
  }
  Vector targets = ColumnOf(sheet, target);
  StatusOr<std::string> treatment = std::string("left as it is");
  if (options.classes) treatment = MakeClasses(sheet, target, targets);
  if (!options.classes && options.scale) treatment = ScaleTargets(targets);
  OXO_RETURN_IF_ERROR(treatment.status());
  notes.push_back(fmt::format("the target is {}, {}", sheet.columns[target].Title(), *treatment));
  std::vector<bool> features(sheet.width(), true);
  features[target] = false;
  sheet.KeepColumns(features);
  OXO_ASSIGN_OR_RETURN(const std::string scaling, PrepareFeatures(sheet, options, notes));
  notes.push_back(fmt::format("{} of {}, {}", Counted(sheet.rows(), "row"),
                              Counted(features.size() - 1, "feature"), scaling));
  DataSet data = DataSetOf(std::move(sheet), notes);
  data.targets = std::move(targets);
  return data;
}

}  // namespace oxo
