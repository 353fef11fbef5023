// Means over seeds, with their intervals.
#pragma once

#include <cstdint>
#include <optional>

#include "common/base/linear.h"

namespace oxo {

// A running mean and variance (Welford's method).
class Mean {
 public:
  void Add(double value);

  int64_t count() const { return count_; }
  // 0 before the first value.
  double value() const { return mean_; }
  // Student's 95% interval for the mean. It needs two values.
  std::optional<Interval> interval() const;

 private:
  int64_t count_ = 0;
  double mean_ = 0;
  double squared_deviations_ = 0;
};

}  // namespace oxo
