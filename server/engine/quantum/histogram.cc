#include "server/engine/quantum/histogram.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

namespace oxo {
namespace {

constexpr double kMostBars = 12;
constexpr size_t kBarWidth = 40;
// The law's tails are heavy: this share of the shots on each side may be summed into one line.
constexpr size_t kTailOneIn = 50;

struct Bar {
  std::string label;
  size_t count = 0;
  bool has_truth = false;
};

// Enough digits to tell neighbouring cells apart.
int DigitsFor(double value, double cell) {
  const double cells = std::max(std::abs(value) / cell, 1.0);
  return std::clamp(static_cast<int>(std::log10(cells)) + 3, 4, 17);
}

std::vector<Bar> Bars(const Vector& sorted, double truth, double cell, int digits) {
  const size_t tail = sorted.size() / kTailOneIn;
  const double low = sorted[tail];
  const double cells = std::rint((sorted[sorted.size() - 1 - tail] - low) / cell) + 1;
  const double cells_per_bar = std::ceil(cells / kMostBars);
  const double count = std::ceil(cells / cells_per_bar);
  // The first and the last bar are the tails.
  const auto bar_of = [&](double value) {
    const double index = std::floor(std::rint((value - low) / cell) / cells_per_bar);
    return static_cast<size_t>(std::clamp(index, -1.0, count) + 1);
  };
  std::vector<Bar> bars = {{"lower"}};
  for (int i = 0; i < static_cast<int>(count); ++i) {
    const double first = low + i * cells_per_bar * cell;
    const double last = first + (cells_per_bar - 1) * cell;
    const auto text = [&](double value) {
      return fmt::format("{:.{}g}", std::abs(value) < cell / 2 ? 0 : value, digits);
    };
    bars.push_back({cells_per_bar == 1 ? text(first) : text(first) + " to " + text(last)});
  }
  bars.push_back({"higher"});
  for (const double sample : sorted) ++bars[bar_of(sample)].count;
  bars[bar_of(truth)].has_truth = true;
  if (bars.back().count == 0 && !bars.back().has_truth) bars.pop_back();
  if (bars.front().count == 0 && !bars.front().has_truth) bars.erase(bars.begin());
  return bars;
}

}  // namespace

std::string Histogram(std::string_view name, Vector samples, double truth,
                      const CircuitParameters& circuit) {
  std::ranges::sort(samples);
  const double median = samples[samples.size() / 2];
  const double cell = std::max(std::ldexp(2 * circuit.range, -circuit.bits_per_register),
                               std::numeric_limits<double>::denorm_min());
  const int digits = DigitsFor(median, cell);
  const bool wraps = truth < -circuit.range || truth >= circuit.range;
  std::string text = fmt::format(
      "{}: true {:.{}g}, median {:.{}g}{}\n", name, truth, std::max(digits, 6), median, digits,
      wraps ? " (the true value is outside the range, so it wraps around)" : "");
  const std::vector<Bar> bars = Bars(samples, truth, cell, digits);
  size_t label_width = 0;
  size_t tallest = 0;
  for (const Bar& bar : bars) {
    label_width = std::max(label_width, bar.label.size());
    tallest = std::max(tallest, bar.count);
  }
  for (const Bar& bar : bars) {
    const double percent =
        100 * static_cast<double>(bar.count) / static_cast<double>(samples.size());
    const size_t length = (bar.count * kBarWidth + tallest / 2) / tallest;
    text += fmt::format("  {:>{}} {:5.1f}% |{}{}\n", bar.label, label_width, percent,
                        std::string(length, '#'), bar.has_truth ? " <- true" : "");
  }
  return text;
}

}  // namespace oxo
