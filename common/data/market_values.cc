#include "common/data/market_values.h"

#include <algorithm>
#include <cmath>

#include "common/data/cell.h"

namespace oxo {
namespace {

// tanh(log(a / b) / 2): half the log of the ratio when that is small, but bounded, so that one wild
// day does not outweigh the others.
double Gap(double a, double b) { return (a - b) / (a + b); }

// Sums of squares over the days that have a day before them. Relatives scatter around 1, so a step
// from the day before is larger than the distance from 1: ratio() is about 2. Prices wander, so it
// is about 2/T for T days that start at 1, and less for any others.
struct Movement {
  double days = 0;
  double steps = 0;   // of Gap(value, the value before)
  double levels = 0;  // of Gap(value, 1)
  double level_sum = 0;
  double spread = 0;  // of the levels around their column's mean

  double ratio() const { return steps / levels; }
  double typical_step() const { return std::sqrt(steps / days); }
  double typical_level() const { return std::sqrt(levels / days); }
  double autocorrelation() const { return 1 - steps / (2 * spread); }
};

std::vector<Movement> MovementsOf(const Sheet& sheet) {
  std::vector<Movement> columns(sheet.width());
  for (size_t i = 1; i < sheet.rows(); ++i) {
    const View before = sheet.row(i - 1);
    const View row = sheet.row(i);
    for (size_t j = 0; j < row.size(); ++j) {
      const double step = Gap(row[j], before[j]);
      if (std::isnan(step)) continue;
      const double level = Gap(row[j], 1);
      Movement& column = columns[j];
      column.days += 1;
      column.steps += step * step;
      column.levels += level * level;
      column.level_sum += level;
    }
  }
  return columns;
}

Movement Pooled(const std::vector<Movement>& columns) {
  Movement all;
  for (const Movement& column : columns) {
    if (column.steps == 0) continue;  // cash
    all.days += column.days;
    all.steps += column.steps;
    all.levels += column.levels;
    all.level_sum += column.level_sum;
    all.spread += std::max(0.0, column.levels - column.level_sum * column.level_sum / column.days);
  }
  return all;
}

bool AreRelatives(const Sheet& sheet, const Movement& all) {
  if (all.ratio() < 1) return false;
  // Scaled prices start with a row of ones, but so do relatives whose first day was filled in.
  const auto is_one = [](double value) { return value == 1; };
  if (std::ranges::all_of(sheet.row(0), is_one)) {
    return sheet.rows() >= 20 && all.ratio() >= 1.2 &&
           std::abs(all.level_sum) < all.days * all.typical_level() / 2;
  }
  // Twice the log of the likelihood ratio of white noise to a random walk. Assets move together,
  // so more than three of them add little evidence.
  const double samples = std::min(all.days, 3 * static_cast<double>(sheet.rows() - 1));
  // A ratio far above 2 is chance, not evidence. Prices seldom move by a tenth every day.
  return samples * std::log(std::min(all.ratio(), 3.0)) >= (all.typical_step() > 0.05 ? 2 : 6.5);
}

bool ArePrices(const Sheet& sheet, const Movement& all) {
  // Relatives do not triple day after day.
  if (all.level_sum > all.days / 2) return all.ratio() < 0.2;
  // Such small numbers may be returns that happen to be gains.
  if (all.level_sum < -0.8 * all.days) return false;
  if (all.typical_level() > 0.2 && all.ratio() < 0.1) return true;
  return sheet.rows() >= 8 && all.ratio() < 0.5 && all.autocorrelation() >= 0.5;
}

std::optional<DetectedValues> DetectPositive(const Sheet& sheet) {
  if (sheet.rows() == 1) {
    const auto far = [](double value) { return value < 0.25 || value > 4; };
    if (std::ranges::any_of(sheet.values, far)) return std::nullopt;
    return DetectedValues{"relatives", "they are one row near 1"};
  }
  const std::vector<Movement> columns = MovementsOf(sheet);
  const Movement all = Pooled(columns);
  if (all.days == 0) return std::nullopt;
  // A column that is plainly of the other kind puts the whole file in doubt.
  const auto like_prices = [](const Movement& column) {
    return column.level_sum > column.days / 2 && column.ratio() < 0.05;
  };
  const auto like_relatives = [](const Movement& column) {
    return column.days >= 20 && column.ratio() > 1.2;
  };
  if (AreRelatives(sheet, all) &&
      (sheet.rows() < 5 || std::ranges::none_of(columns, like_prices))) {
    return DetectedValues{"relatives", "they scatter around 1 from day to day"};
  }
  if (ArePrices(sheet, all) && std::ranges::none_of(columns, like_relatives)) {
    return DetectedValues{"prices", "each stays close to the one before"};
  }
  return std::nullopt;
}

bool HasLosses(const Sheet& sheet) {
  return std::ranges::any_of(sheet.values, [](double value) { return value < 0; });
}

// A day's return is unlike the one before, but a running total stays close to it.
bool Wander(const Sheet& sheet) {
  double steps = 0;
  double levels = 0;
  for (size_t i = sheet.width(); i < sheet.values.size(); ++i) {
    const double step = sheet.values[i] - sheet.values[i - sheet.width()];
    if (std::isnan(step)) continue;
    steps += step * step;
    levels += sheet.values[i] * sheet.values[i];
  }
  return sheet.rows() >= 10 && steps < levels / 2;
}

}  // namespace

std::optional<std::string_view> DoubtAboutReturns(const Sheet& sheet) {
  if (!HasLosses(sheet)) return std::nullopt;
  for (const Column& column : sheet.columns) {
    const std::string name = Folded(column.name);
    if (name.find("logret") != name.npos || std::ranges::count(WordsOf(column.name), "log") > 0) {
      return "the header speaks of logarithms; say market:values=log-returns, or values=returns";
    }
    if ((column.name.find('%') != name.npos || name.find("percent") != name.npos) &&
        !HasPercentSigns(sheet)) {
      return "the header speaks of percent; say market:values=percent if 1.5 means 1.5%, or "
             "values=returns if 0.015 does";
    }
  }
  // One bad price among good ones is better told by its place.
  if (TypicalSize(sheet) > 0.5 || !Wander(sheet)) return std::nullopt;
  return "the numbers stay close from day to day, as cumulative returns do; add 1 to make them "
         "prices, or say market:values=returns if each is one day's";
}

std::optional<DetectedValues> DetectValues(const Sheet& sheet) {
  if (DoubtAboutReturns(sheet)) return std::nullopt;
  if (HasPercentSigns(sheet) && TypicalSize(sheet) < 0.5) {
    return DetectedValues{"returns", "they have percent signs"};
  }
  if (std::ranges::none_of(sheet.values, [](double value) { return value <= 0; })) {
    return DetectPositive(sheet);
  }
  // Returns written in percent are typically 0.2 to 2, and fractions a hundredth of that.
  const auto losses = std::ranges::count_if(sheet.values, [](double value) { return value < 0; });
  const auto gains = std::ranges::count_if(sheet.values, [](double value) { return value > 0; });
  if (losses * 9 < gains || losses == 0 || TypicalSize(sheet) > 0.08) {
    return std::nullopt;
  }
  return DetectedValues{"returns", "they are small and of both signs"};
}

bool MayBeSmallPercent(const Sheet& sheet, double rounds_per_year) {
  const auto in_hundredths = [](double value) {
    return !(std::abs(100 * value - std::round(100 * value)) > 1e-9);
  };
  const bool coarse = sheet.values.size() >= 20 && std::ranges::all_of(sheet.values, in_hundredths);
  return coarse ||
         TypicalSize(sheet) * std::sqrt(rounds_per_year > 0 ? rounds_per_year : 252) > 0.45;
}

double TypicalSize(const Sheet& sheet) {
  // An even sample of this many is enough.
  constexpr size_t kSample = 100'000;
  const size_t stride = sheet.values.size() / kSample + 1;
  Vector sizes;
  for (size_t i = 0; i < sheet.rows(); i += stride) {
    for (const double value : sheet.row(i)) {
      if (std::abs(value) > 0) sizes.push_back(std::abs(value));
    }
  }
  if (sizes.empty()) return 0;
  const auto middle = sizes.begin() + std::ssize(sizes) / 2;
  std::ranges::nth_element(sizes, middle);
  return *middle;
}

}  // namespace oxo
