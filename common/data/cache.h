// Data files. A file's bytes are decoded to text (text_file.h) and split into records of cells
// (records.h). Its Layout says where the table starts and what each column is for (layout.h). The
// columns of values make a Sheet (sheet.h), which is turned into a market's price relatives
// (market_file.h) or a regression's examples (regression_file.h): a DataSet, with one row a round.
//
// This header loads a file through those steps, and keeps the last few so that a sweep's many
// matches share one reading. A file that has changed is read again, and a pipe is read once. All of
// this is thread-safe.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "common/base/limits.h"
#include "common/data/data_set.h"

namespace oxo {

// Takes UTF-8 whose lines end with '\n' alone, and gives at least one note.
using DataReader = std::function<StatusOr<DataSet>(std::string_view text)>;

// `recipe` must differ wherever `reader` would give another result. Errors start with the path.
StatusOr<std::shared_ptr<const DataSet>> LoadDataSet(const std::string& path,
                                                     const std::string& recipe,
                                                     const Limits& limits,
                                                     const DataReader& reader);

}  // namespace oxo
