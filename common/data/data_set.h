// What a data file holds, once it is read.
#pragma once

#include <string>
#include <vector>

#include "common/base/linear.h"

namespace oxo {

// What a data file says about itself. Empty without one.
struct DataLabels {
  // For a person: how the file was read. Commands print each line on standard error.
  std::vector<std::string> notes;
  // The SHA-256, in hex, of the file's bytes.
  std::string hash;
  // A name for each coordinate, and a date or index for each round, where the file has them. A
  // name that it does not give is empty.
  std::vector<std::string> coordinates;
  std::string round_heading;
  std::vector<std::string> rounds;
  // Judged from the dates. 0 without them.
  double rounds_per_year = 0;
};

// Data that is already numbers, such as a DataFrame. It is played as a file with the same cells is.
struct NumberTable {
  // NaN is an empty cell.
  Matrix cells;
  // A name for each column, and a date or label for each row. Either list may be empty.
  std::vector<std::string> columns = {};
  std::string index_heading = {};
  std::vector<std::string> index = {};
};

// One row a round, and at least one row and one column.
struct DataSet {
  size_t dim = 0;
  // Row after row: a market's price relatives, or a regression's scaled features.
  Vector values;
  // A regression's scaled target for each row.
  Vector targets;
  DataLabels labels;

  size_t rows() const { return values.size() / dim; }
  View row(size_t i) const { return {values.data() + i * dim, dim}; }
};

}  // namespace oxo
