// Scales a regression's features and targets. Each function returns a phrase for the notes.
#pragma once

#include <string>
#include <vector>

#include "common/data/regression_file.h"

namespace oxo {

Vector ColumnOf(const Sheet& sheet, size_t j);

// Centres `targets` and scales them into [-1, 1].
std::string ScaleTargets(Vector& targets);

// Scales the features and adds the intercept, as `options` ask. Every column of `sheet` is a
// feature.
StatusOr<std::string> PrepareFeatures(Sheet& sheet, const RegressionOptions& options,
                                      std::vector<std::string>& notes);

// The same for features that stay sparse, and so are never centred.
StatusOr<std::string> PrepareFeatures(SparseRows& features, const RegressionOptions& options);

}  // namespace oxo
