// The CSV file of --decisions: one row a round, under the data file's own names and dates.
#pragma once

#include <cstdint>
#include <cstdio>
#include <memory>
#include <string>
#include <vector>

#include "common/base/status.h"
#include "common/data/data_set.h"

namespace oxo {

// Used from one thread at a time.
class DecisionsFile {
 public:
  // Creates or replaces the file, unless it is one of `inputs` (such as the data file and the
  // ledger) under any name. `labels` may be null. Without labels the columns are round, x1, x2, ...
  // `with_loss` adds a last column, named loss.
  static StatusOr<std::unique_ptr<DecisionsFile>> Open(const std::string& path,
                                                       std::shared_ptr<const DataLabels> labels,
                                                       size_t dim,
                                                       const std::vector<std::string>& inputs,
                                                       bool with_loss = false);

  // Rounds count from 1. Each number has the fewest digits that read back as the same double.
  Status Write(int64_t round, View decision, double loss = 0);

  // Call this last: a full disk may show only here.
  Status Close();

 private:
  struct Closer {
    void operator()(std::FILE* file) const { std::fclose(file); }
  };

  DecisionsFile() = default;
  void AddNumber(double number);
  Status WriteLine();
  Status Failure() const;

  std::string path_;
  std::shared_ptr<const DataLabels> labels_;
  std::unique_ptr<std::FILE, Closer> file_;
  bool with_loss_ = false;
  std::string line_;
};

}  // namespace oxo
