#include "server/study/tables/sweep_study.h"

#include <algorithm>
#include <map>
#include <set>

namespace oxo {
namespace {

constexpr size_t kMaxSections = 24;
constexpr size_t kMaxPlots = 6;  // against each of T and n
constexpr size_t kMaxSeries = 16;
constexpr size_t kMaxPoints = 100;
constexpr size_t kMaxRows = 300;
// With more learners than this in a game, each is compared with the best alone.
constexpr size_t kMaxAllPairs = 5;
constexpr int kColours = 8;

using Cells = std::vector<const Cell*>;

template <typename Key>
std::map<Key, Cells> GroupBy(const Cells& cells, Key Cell::*key) {
  std::map<Key, Cells> groups;
  for (const Cell* cell : cells) groups[cell->*key].push_back(cell);
  return groups;
}

// Builds one adversary's section.
class SectionBuilder {
 public:
  // `learners` are those of the whole sweep, so that each keeps its colour.
  SectionBuilder(const Cells& cells, const std::set<std::string>& learners)
      : cells_(cells), learners_(learners) {
    std::ranges::copy_if(cells, std::back_inserter(scored_),
                         [](const Cell* cell) { return cell->regret.count() > 0; });
  }

  Section Build() {
    const Cell& first = *cells_.front();
    Section section = {first.adversary + (first.data_name.empty() ? "" : " on " + first.data_name)};
    section.plots = PlotsAgainstRounds();
    for (Plot& plot : PlotsAgainstDim()) section.plots.push_back(std::move(plot));
    if (TextTable pairs = Pairs(); !pairs.rows.empty()) section.tables.push_back(std::move(pairs));
    section.tables.push_back(Means());
    for (const auto& [what, count] : left_out_) {
      section.note += fmt::format("Left out: {} {}. ", count, what);
    }
    return section;
  }

 private:
  // Keeps the last `most` items, which belong to the largest games, and counts the rest as left
  // out.
  template <typename T>
  void Trim(std::vector<T>& items, size_t most, const std::string& what) {
    if (items.size() <= most) return;
    left_out_[what] += items.size() - most;
    items.erase(items.begin(), items.end() - most);
  }

  // One series for each learner. A lone cell plotted against its rounds shows its curve.
  Plot PlotOf(const Cells& cells, int64_t Cell::*axis, Plot plot) {
    const bool curves = axis == &Cell::rounds && GroupBy(cells, axis).size() == 1;
    if (curves) plot.note = "Regret as the matches went on.";
    for (const auto& [learner, own] : GroupBy(cells, &Cell::learner)) {
      const int index = std::distance(learners_.begin(), learners_.find(learner));
      Series series = {learner, index % kColours, index / kColours % 2 == 1};
      if (curves) {
        series.points = CurveOf(*own.front(), &MeanCurvePoint::regret);
      } else {
        for (const Cell* cell : own) series.points.push_back(PointOf(cell->*axis, cell->regret));
      }
      Trim(series.points, kMaxPoints, "points of plots");
      for (const PlotPoint& point : series.points) plot.log_y = plot.log_y && point.y > 0;
      plot.series.push_back(std::move(series));
    }
    Trim(plot.series, kMaxSeries, "lines of plots");
    return plot;
  }

  std::vector<Plot> PlotsAgainstRounds() {
    std::vector<Plot> plots;
    for (const auto& [dim, cells] : GroupBy(scored_, &Cell::dim)) {
      plots.push_back(
          PlotOf(cells, &Cell::rounds, {fmt::format("Regret against T, at n = {}", dim)}));
    }
    Trim(plots, kMaxPlots, "plots against T, at the smallest n");
    return plots;
  }

  std::vector<Plot> PlotsAgainstDim() {
    std::vector<Plot> plots;
    for (const auto& [rounds, cells] : GroupBy(scored_, &Cell::rounds)) {
      if (GroupBy(cells, &Cell::dim).size() < 2) continue;
      plots.push_back(PlotOf(
          cells, &Cell::dim,
          {.title = fmt::format("Regret against n, at T = {}", rounds), .x_label = "dimension n"}));
    }
    Trim(plots, kMaxPlots, "plots against n, at the smallest T");
    return plots;
  }

  static void AddPair(const Cell& better, const Cell& worse, TextTable& table) {
    const Mean difference = PairedDifference(worse, better);
    if (difference.count() == 0) return;
    const std::optional<Interval> interval = difference.interval();
    const bool clear = interval && (interval->low > 0 || interval->high < 0);
    table.rows.push_back({better.learner, worse.learner, std::to_string(better.dim),
                          std::to_string(better.rounds), std::to_string(difference.count()),
                          MeanText(difference), clear ? "yes" : "no"});
    table.bars.push_back(PointOf(0, difference));
  }

  TextTable Pairs() {
    TextTable table = {"Paired comparisons: the extra regret of B over A, on the same seeds",
                       {"A", "B", "n", "T", "pairs", "B − A", "clear of 0"},
                       2};
    for (const auto& [dim, of_dim] : GroupBy(scored_, &Cell::dim)) {
      for (auto [rounds, game] : GroupBy(of_dim, &Cell::rounds)) {
        std::ranges::stable_sort(game, {}, [](const Cell* cell) { return cell->regret.value(); });
        const size_t firsts = game.size() > kMaxAllPairs ? 1 : game.size();
        if (firsts == 1 && game.size() > 1) {
          left_out_["pairs without their game's best learner"] +=
              (game.size() - 1) * (game.size() - 2) / 2;
        }
        for (size_t a = 0; a < firsts; ++a) {
          for (size_t b = a + 1; b < game.size(); ++b) AddPair(*game[a], *game[b], table);
        }
      }
    }
    Trim(table.rows, kMaxRows, "pairs, of the smallest games");
    table.bars.erase(table.bars.begin(), table.bars.end() - std::ssize(table.rows));
    return table;
  }

  TextTable Means() {
    TextTable table = {
        "Mean regret",
        {"learner", "n", "T", "runs", "failed", "queries a round", "bound", "regret"}};
    Cells shown = cells_;
    Trim(shown, kMaxRows, "rows of means, of the smallest games");
    const auto text = [](const Mean& mean) {
      return mean.count() > 0 ? FigureText(mean.value()) : "-";
    };
    for (const Cell* cell : shown) {
      table.rows.push_back({cell->learner, std::to_string(cell->dim), std::to_string(cell->rounds),
                            std::to_string(cell->regret.count()), std::to_string(cell->failed),
                            text(cell->queries_per_round), text(cell->regret_bound),
                            MeanText(cell->regret)});
    }
    return table;
  }

  const Cells& cells_;
  const std::set<std::string>& learners_;
  // The cells that have a finished match.
  Cells scored_;
  std::map<std::string, size_t> left_out_;
};

}  // namespace

std::vector<PlotPoint> CurveOf(const Cell& cell, Mean MeanCurvePoint::*figure) {
  std::vector<PlotPoint> points;
  for (const MeanCurvePoint& point : cell.curve) {
    if ((point.*figure).count() > 0) points.push_back(PointOf(point.round, point.*figure));
  }
  return points;
}

Study SweepStudy(const std::vector<Cell>& cells, std::vector<std::string>& omissions) {
  std::set<std::string> learners;
  std::map<std::pair<std::string, std::string>, Cells> adversaries;
  for (const Cell& cell : cells) {
    learners.insert(cell.learner);
    adversaries[{cell.adversary, cell.data_hash}].push_back(&cell);
  }
  Study study = {"Sweep",
                 "Means over the seeds that finished. Bands, bars and ± are Student's 95% "
                 "intervals, each taken alone."};
  bool trimmed = false;
  for (const auto& [name, own] : adversaries) {
    if (study.sections.size() == kMaxSections) {
      study.note += fmt::format(" Left out: {} adversaries.", adversaries.size() - kMaxSections);
      trimmed = true;
      break;
    }
    study.sections.push_back(SectionBuilder(own, learners).Build());
    trimmed = trimmed || !study.sections.back().note.empty();
  }
  if (trimmed) omissions.emplace_back("The sweep is too large to show whole; the page says where.");
  return study;
}

}  // namespace oxo
