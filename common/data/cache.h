// Data files, which are read in four stages.
//   1. Unpack (unpack.h): bytes come out of their compression, archive, workbook or MAT file.
//   2. Find the table (find_table.h): its header and rows become a Sheet of numbers and words.
//   3. Give each column a Role (roles.h): date, ticker, counter, quote, category or series.
//   4. Shape the game (market_file.h, regression_file.h): a DataSet, with one row a round.
// Each stage adds what it found to the notes, and where two readings are plausible and differ, it
// fails with the option that settles the matter.
//
// This header runs the stages, and keeps the last few results so that a sweep's many matches share
// one reading. A file that has changed is read again, and a pipe is read once. All of this is
// thread-safe.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "common/data/sheet.h"

namespace oxo {

struct DataReader {
  SheetOptions options;
  // Stages 3 and 4.
  std::function<StatusOr<DataSet>(std::vector<Sheet>)> shape;
  // Must differ wherever the two above would give another result.
  std::string recipe;
};

// The hash of one file is that of its bytes, and of several the hash of their hashes. Errors start
// with the path.
StatusOr<std::shared_ptr<const DataSet>> LoadDataSet(const std::vector<std::string>& paths,
                                                     const DataReader& reader);

// The hash is that of the table's shape, names, labels and numbers.
StatusOr<std::shared_ptr<const DataSet>> LoadDataSet(const NumberTable& table,
                                                     const DataReader& reader);

}  // namespace oxo
