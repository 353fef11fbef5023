#include "common/output/text_plot.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace oxo {
namespace {

constexpr int kWidth = 56;

void TakeLogs(Vector& values) {
  for (double& value : values) value = std::log(value);
}

void Trace(const TextSeries& series, View places, Interval range, std::vector<std::string>& rows) {
  const auto last_row = static_cast<double>(rows.size() - 1);
  size_t next = 1;
  for (int column = 0; column < kWidth; ++column) {
    const double at = places.front() + (places.back() - places.front()) * column / (kWidth - 1);
    while (next + 1 < places.size() && places[next] < at) ++next;
    const double share = (at - places[next - 1]) / (places[next] - places[next - 1]);
    const double value = std::lerp(series.values[next - 1], series.values[next], share);
    const auto row = std::lround((range.high - value) / (range.high - range.low) * last_row);
    rows[std::clamp<int64_t>(row, 0, std::ssize(rows) - 1)][column] = series.mark;
  }
}

}  // namespace

std::string Draw(TextPlot plot) {
  Interval range;
  for (TextSeries& series : plot.series) {
    if (plot.log_values) TakeLogs(series.values);
    for (const double value : series.values) {
      range = {std::min(range.low, value), std::max(range.high, value)};
    }
  }
  if (plot.rounds.size() < 2 || !std::isnormal(range.high - range.low)) return "";
  Vector places = plot.rounds;
  if (plot.log_rounds) TakeLogs(places);
  const int height = plot.series.size() > 1 ? 13 : 9;
  std::vector<std::string> rows(height, std::string(kWidth, ' '));
  for (size_t i = plot.series.size(); i-- > 0;) Trace(plot.series[i], places, range, rows);
  std::string text = "\n";
  for (int row = 0; row < height; ++row) {
    const double level = std::lerp(range.high, range.low, row / (height - 1.0));
    const std::string label = fmt::format("{:.4g}", plot.log_values ? std::exp(level) : level);
    rows[row].erase(rows[row].find_last_not_of(' ') + 1);
    text += fmt::format("{:>11} |{}\n", row % 4 == 0 ? label : "", rows[row]);
  }
  return text + fmt::format("{:>11} +{}\n{:>13}{:<8.0f}{:^{}}{:>8.0f}\n", "",
                            std::string(kWidth, '-'), "", plot.rounds.front(), plot.caption,
                            kWidth - 16, plot.rounds.back());
}

}  // namespace oxo
