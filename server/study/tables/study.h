// What a sweep or an experiment yields, apart from how it is shown. A Study is a list of sections,
// and a section has claims (statements with a measured verdict), plots and tables of ready-made
// text. The web page draws a study from its JSON, and a terminal shows its Markdown. sweep_study.h
// makes the study of a sweep's cells.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "common/output/result_json.h"
#include "server/study/sweep/statistics.h"

namespace oxo {

struct PlotPoint {
  double x = 0;
  double y = 0;
  // The band around the line: both or neither.
  std::optional<double> low = std::nullopt;
  std::optional<double> high = std::nullopt;
};

struct Series {
  std::string label;
  // An index into the page's palette.
  int colour = 0;
  bool dashed = false;
  // In order of x.
  std::vector<PlotPoint> points = {};
};

struct Plot {
  std::string title;
  std::string note = {};
  std::string x_label = "rounds T";
  std::string y_label = "mean regret";
  bool log_x = true;
  bool log_y = true;
  std::vector<Series> series = {};
};

struct TextTable {
  std::string title;
  std::vector<std::string> columns;
  // The columns after these hold figures, and are aligned on the right.
  size_t text_columns = 1;
  std::vector<std::vector<std::string>> rows = {};
  // None, or one for each row: its y and band, drawn beside it on a scale that marks zero.
  std::vector<PlotPoint> bars = {};
  // Detail that the page shows only when asked.
  bool folded = false;
};

struct Claim {
  // kUnclear: the confidence interval lies on both sides of the criterion.
  enum Outcome { kHolds, kFails, kUnclear };

  std::string statement;
  std::string criterion;
  std::string measured;
  Outcome outcome = kUnclear;
};

struct Section {
  std::string title;
  std::string note = {};
  std::vector<Claim> claims = {};
  std::vector<Plot> plots = {};
  std::vector<TextTable> tables = {};
};

struct Study {
  std::string title;
  std::string note = {};
  std::vector<Section> sections = {};
};

// The mean at x, with its 95% interval as the band.
PlotPoint PointOf(double x, const Mean& mean);

// Three significant digits, or more whole ones.
std::string FigureText(double value);
// "356 ± 4": both to the place of the error's leading digits, and at most six decimals.
std::string EstimateText(double value, double error);
// The mean, and half the width of its 95% interval.
std::string MeanText(const Mean& mean);

// `Study` in assets/types.d.ts.
Json ToJson(const Study& study);

// Everything but the plots, as Markdown whose tables line up in a terminal too.
std::string ToMarkdown(const Study& study);

}  // namespace oxo
