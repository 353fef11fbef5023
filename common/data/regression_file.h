// Stage 4 for a regression: turns a sheet into scaled features and targets.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "common/data/data_set.h"
#include "common/data/sheet.h"

namespace oxo {

struct RegressionOptions {
  // Whether the target is one of two classes, which become -1 and 1.
  bool classes = false;
  // The class that is told from all the others, or empty.
  std::string positive;
  bool scale = true;
  // Whether scaling brings each feature to mean 0, which makes a sparse one dense. By default it
  // does, unless that would take sparse features past the limits.
  std::optional<bool> centre;
  // Whether to add a feature that is the same on every row.
  bool intercept = false;
  // error|hold|drop
  std::string missing = "error";
  SheetOptions sheet;
};

// There must be one sheet. The first note says how it was read, and the others how its numbers were
// scaled. Errors start with the file.
StatusOr<DataSet> ShapeRegression(std::vector<Sheet> sheets, const RegressionOptions& options);

}  // namespace oxo
