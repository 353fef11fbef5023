// What a data file holds, once it is read.
#pragma once

#include <optional>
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

// A matrix that is 0 but for the entries listed, row after row.
struct SparseRows {
  size_t cols = 0;
  // Row i has the entries from starts[i] up to starts[i + 1], in rising order of their columns.
  std::vector<size_t> starts = {0};
  Indices indices = {};
  Vector values = {};

  size_t rows() const { return starts.size() - 1; }
  std::span<const uint32_t> IndicesOf(size_t i) const {
    return {indices.data() + starts[i], starts[i + 1] - starts[i]};
  }
  View ValuesOf(size_t i) const { return {values.data() + starts[i], starts[i + 1] - starts[i]}; }
};

// Data that is already numbers, such as a DataFrame. It is played as a file with the same cells is.
struct NumberTable {
  // NaN is an empty cell.
  Matrix cells;
  // A name for each column, and a date or label for each row. Either list may be empty.
  std::vector<std::string> columns = {};
  std::string index_heading = {};
  std::vector<std::string> index = {};
  // A regression's features, played as those of a LIBSVM file are. `cells` then has one column, the
  // targets, and there are no names or labels.
  std::optional<SparseRows> features = std::nullopt;
};

// One row a round, and at least one row and one column.
struct DataSet {
  size_t dim = 0;
  // Row after row: a market's price relatives, or a regression's scaled features.
  Vector values;
  // A regression's scaled target for each row.
  Vector targets;
  DataLabels labels;
  // A regression's scaled features where they stay sparse. `values` is then empty.
  std::optional<SparseRows> sparse = std::nullopt;
  // Whether columns= can choose among the coordinates, as it cannot in a LIBSVM file.
  bool has_columns = false;

  size_t rows() const { return sparse ? sparse->rows() : values.size() / dim; }
  // Only for data that is not sparse.
  View row(size_t i) const { return {values.data() + i * dim, dim}; }
  double At(size_t i, size_t j) const;
};

}  // namespace oxo
