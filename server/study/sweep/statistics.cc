#include "server/study/sweep/statistics.h"

#include <array>
#include <cmath>

namespace oxo {
namespace {

// The 97.5% point of Student's distribution, to a relative error of 1e-5.
double StudentQuantile(int64_t freedom) {
  static constexpr std::array kFew = {12.706205, 4.302653, 3.182446, 2.776445, 2.570582,
                                      2.446912,  2.364624, 2.306004, 2.262157};
  if (freedom <= std::ssize(kFew)) return kFew[freedom - 1];
  // The Cornish-Fisher expansion about the normal quantile z.
  constexpr double kZ = 1.959963984540054;
  constexpr double kZ2 = kZ * kZ;
  constexpr std::array kTerms = {
      (kZ2 + 1) / 4,
      ((5 * kZ2 + 16) * kZ2 + 3) / 96,
      (((3 * kZ2 + 19) * kZ2 + 17) * kZ2 - 15) / 384,
      ((((79 * kZ2 + 776) * kZ2 + 1482) * kZ2 - 1920) * kZ2 - 945) / 92160,
  };
  const double step = 1 / static_cast<double>(freedom);
  return kZ * (1 + step * (kTerms[0] + step * (kTerms[1] + step * (kTerms[2] + step * kTerms[3]))));
}

}  // namespace

void Mean::Add(double value) {
  const double deviation = value - mean_;
  mean_ += deviation / static_cast<double>(++count_);
  squared_deviations_ += deviation * (value - mean_);
}

std::optional<Interval> Mean::interval() const {
  if (count_ < 2) return std::nullopt;
  const auto count = static_cast<double>(count_);
  const double half =
      StudentQuantile(count_ - 1) * std::sqrt(squared_deviations_ / (count - 1) / count);
  return Interval{mean_ - half, mean_ + half};
}

}  // namespace oxo
