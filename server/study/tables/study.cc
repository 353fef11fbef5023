#include "server/study/tables/study.h"

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

namespace oxo {
namespace {

std::string_view NameOf(Claim::Outcome outcome) {
  if (outcome == Claim::kUnclear) return "unclear";
  return outcome == Claim::kHolds ? "holds" : "fails";
}

Json JsonOf(const PlotPoint& point) {
  return {{"x", point.x}, {"y", point.y}, {"low", OrNull(point.low)}, {"high", OrNull(point.high)}};
}

template <typename T>
Json ArrayOf(const std::vector<T>& items, Json (*convert)(const T&)) {
  Json array = Json::array();
  for (const T& item : items) array.push_back(convert(item));
  return array;
}

Json JsonOf(const Series& series) {
  return {{"label", series.label},
          {"colour", series.colour},
          {"dashed", series.dashed},
          {"points", ArrayOf(series.points, JsonOf)}};
}

Json JsonOf(const Plot& plot) {
  return {{"title", plot.title},
          {"note", plot.note},
          {"x_label", plot.x_label},
          {"y_label", plot.y_label},
          {"log_x", plot.log_x},
          {"log_y", plot.log_y},
          {"series", ArrayOf(plot.series, JsonOf)}};
}

Json JsonOf(const TextTable& table) {
  return {
      {"title", table.title}, {"columns", table.columns}, {"text_columns", table.text_columns},
      {"rows", table.rows},   {"folded", table.folded},   {"bars", ArrayOf(table.bars, JsonOf)}};
}

Json JsonOf(const Claim& claim) {
  return {{"statement", claim.statement},
          {"criterion", claim.criterion},
          {"measured", claim.measured},
          {"verdict", NameOf(claim.outcome)}};
}

Json JsonOf(const Section& section) {
  return {{"title", section.title},
          {"note", section.note},
          {"claims", ArrayOf(section.claims, JsonOf)},
          {"plots", ArrayOf(section.plots, JsonOf)},
          {"tables", ArrayOf(section.tables, JsonOf)}};
}

size_t CodePoints(const std::string& text) {
  return std::ranges::count_if(text, [](char byte) { return (byte & 0xc0) != 0x80; });
}

std::string MarkdownOf(const TextTable& table) {
  std::vector<std::vector<std::string>> rows = {table.columns, {}};
  rows.insert(rows.end(), table.rows.begin(), table.rows.end());
  std::vector<size_t> widths(table.columns.size(), 3);
  for (const auto& row : rows) {
    for (size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], CodePoints(row[i]));
  }
  for (size_t i = 0; i < widths.size(); ++i) {
    rows[1].push_back(std::string(widths[i] - 1, '-') + (i < table.text_columns ? '-' : ':'));
  }
  std::string text = fmt::format("\n{}:\n\n", table.title);
  for (const auto& row : rows) {
    for (size_t i = 0; i < row.size(); ++i) {
      const std::string gap(widths[i] - CodePoints(row[i]), ' ');
      text += "| " + (i < table.text_columns ? row[i] + gap : gap + row[i]) + " ";
    }
    text += "|\n";
  }
  return text;
}

}  // namespace

PlotPoint PointOf(double x, const Mean& mean) {
  const std::optional<Interval> band = mean.interval();
  return band ? PlotPoint{x, mean.value(), band->low, band->high} : PlotPoint{x, mean.value()};
}

std::string FigureText(double value) {
  const bool whole = std::abs(value) >= 100 && std::abs(value) < 1e9;
  return whole ? fmt::format("{:.0f}", value) : fmt::format("{:.3g}", value);
}

std::string EstimateText(double value, double error) {
  if (!std::isfinite(error)) return FigureText(value) + " ± ∞";
  if (error < 5e-7) return FigureText(std::round(value * 1e6) / 1e6 + 0.0) + " ± 0";
  // An error keeps two digits up to 0.29, and one from 0.3.
  const int decimals = std::clamp(-static_cast<int>(std::floor(std::log10(error / 3))), 0, 6);
  return fmt::format("{:.{}f} ± {:.{}f}", value, decimals, error, decimals);
}

std::string MeanText(const Mean& mean) {
  if (mean.count() == 0) return "-";
  const std::optional<Interval> band = mean.interval();
  return band ? EstimateText(mean.value(), (band->high - band->low) / 2) : FigureText(mean.value());
}

Json ToJson(const Study& study) {
  return {
      {"title", study.title}, {"note", study.note}, {"sections", ArrayOf(study.sections, JsonOf)}};
}

std::string ToMarkdown(const Study& study) {
  std::string text = fmt::format("# {}\n\n{}\n", study.title, study.note);
  for (const Section& section : study.sections) {
    text += fmt::format("\n## {}\n\n{}\n", section.title, section.note);
    for (const TextTable& table : section.tables) text += MarkdownOf(table);
    if (!section.claims.empty()) text += '\n';
    for (const Claim& claim : section.claims) {
      text += fmt::format("- **{}**: {}\n  - Criterion: {}\n  - Measured: {}\n",
                          NameOf(claim.outcome), claim.statement, claim.criterion, claim.measured);
    }
  }
  return text;
}

}  // namespace oxo
