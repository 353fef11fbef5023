#include "common/data/scaling.h"

#include <algorithm>
#include <cmath>

namespace oxo {
namespace {

// Exact where every value is the same, so that such a column becomes 0.
double Mean(View values) {
  CompensatedSum sum;
  for (const double value : values) sum.Add(value - values[0]);
  return values[0] + sum.value() / static_cast<double>(values.size());
}

void Standardise(Sheet& sheet, std::vector<std::string>& notes) {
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

void DivideByLargest(Sheet& sheet) {
  for (size_t j = 0; j < sheet.width(); ++j) {
    double largest = 0;
    for (size_t i = 0; i < sheet.rows(); ++i)
      largest = std::max(largest, std::abs(sheet.row(i)[j]));
    for (size_t i = 0; largest > 0 && i < sheet.rows(); ++i) sheet.row(i)[j] /= largest;
  }
}

void DivideByLargest(SparseRows& features) {
  Vector largest(features.cols);
  for (size_t k = 0; k < features.values.size(); ++k) {
    double& size = largest[features.indices[k]];
    size = std::max(size, std::abs(features.values[k]));
  }
  for (size_t k = 0; k < features.values.size(); ++k) {
    if (features.values[k] != 0) features.values[k] /= largest[features.indices[k]];
  }
}

void AddIntercept(SparseRows& features) {
  features.indices.resize(features.indices.size() + features.rows());
  features.values.resize(features.indices.size());
  // Row i moves up by i places, and is followed by its new entry.
  for (size_t i = features.rows(); i-- > 0;) {
    const size_t end = features.starts[i + 1];
    for (size_t k = end; k-- > features.starts[i];) {
      features.indices[k + i] = features.indices[k];
      features.values[k + i] = features.values[k];
    }
    features.indices[end + i] = static_cast<uint32_t>(features.cols);
    features.values[end + i] = 1;
    features.starts[i + 1] = end + i + 1;
  }
  ++features.cols;
}

// The last step of scaling: divides `values` by `longest`, the norm of their longest row.
StatusOr<std::string> ShortenRows(MutableView values, double longest, bool centred,
                                  const RegressionOptions& options) {
  if (longest == 0) {
    return Invalid("no feature varies from row to row, so there is nothing to learn");
  }
  const std::string_view intercept = options.intercept ? ", with a 1 added for the intercept" : "";
  if (!options.scale) return fmt::format("left as they are{}", intercept);
  for (double& value : values) value /= longest;
  return fmt::format(
      "each {}{}, then all divided by {:.6g} so that the longest row has norm 1",
      centred ? "brought to mean 0 and variance 1" : "divided by its largest size (scale=sparse)",
      intercept, longest);
}

}  // namespace

Vector ColumnOf(const Sheet& sheet, size_t j) {
  Vector column(sheet.rows());
  for (size_t i = 0; i < column.size(); ++i) column[i] = sheet.row(i)[j];
  return column;
}

std::string ScaleTargets(Vector& targets) {
  const double mean = Mean(targets);
  const auto [least, most] = std::ranges::minmax(targets);
  const double reach = least == most ? 1 : std::max(most - mean, mean - least);
  for (double& target : targets) target = (target - mean) / reach;
  return fmt::format("less its mean {:.6g} and divided by {:.6g}, to lie in [-1, 1]", mean, reach);
}

StatusOr<std::string> PrepareFeatures(Sheet& sheet, const RegressionOptions& options,
                                      std::vector<std::string>& notes) {
  const bool centred = options.centre.value_or(true);
  if (options.scale) centred ? Standardise(sheet, notes) : DivideByLargest(sheet);
  if (options.intercept) AddIntercept(sheet);
  double longest = 0;
  for (size_t i = 0; i < sheet.rows(); ++i) longest = std::max(longest, Norm(sheet.row(i)));
  return ShortenRows(sheet.values, longest, centred, options);
}

StatusOr<std::string> PrepareFeatures(SparseRows& features, const RegressionOptions& options) {
  if (options.scale) DivideByLargest(features);
  if (options.intercept) AddIntercept(features);
  double longest = 0;
  for (size_t i = 0; i < features.rows(); ++i) {
    longest = std::max(longest, Norm(features.ValuesOf(i)));
  }
  return ShortenRows(features.values, longest, /*centred=*/false, options);
}

}  // namespace oxo
