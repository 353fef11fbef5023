// At which noise qons-auto falls behind the best classical learner that asks as many queries.
#include <algorithm>
#include <array>

#include "server/study/experiments/evidence.h"
#include "server/study/experiments/experiments.h"

namespace oxo {
namespace {

// Dephasing, readout and failure all have this probability.
constexpr std::array kNoiseLevels = {0.0, 1e-4, 1e-3, 3e-3, 1e-2, 3e-2, 1e-1};
// The level that the claims are about. Higher ones are played until the learner is surely behind.
constexpr size_t kClaimedLevel = 2;
constexpr std::array<int64_t, 3> kNoiseDims = {4, 16, 64};
// Noisy circuits are slow to sample, so this experiment has fewer runs than the others.
constexpr int64_t kMostNoisySeeds = 12;

// In the page's palette.
constexpr int kGrey = 7;

struct NoisyLearner {
  std::string_view spec;
  int64_t queries = 0;
};

constexpr std::array kNoisyLearners = {NoisyLearner{"qons-auto", 4},
                                       NoisyLearner{"qons-auto:bits=8", 4},
                                       NoisyLearner{"qons-auto:repeats=3", 12}};

struct ClassicalRival {
  Tuned setting;
  Cell cell;
};

// One learner in one game, at the first few of kNoiseLevels.
struct NoiseLadder {
  std::string_view learner;
  ClassicalRival rival;
  std::vector<Cell> cells = {};

  // How much more regret the rival has, in per cent.
  Evidence Lead(size_t level) const { return PercentAbove(rival.cell, cells[level]); }
  // kHolds if the learner is surely ahead, and kFails if it is surely behind.
  Claim::Outcome Ahead(size_t level) const { return AtLeast(Lead(level), 0); }
};

// Of the rules and sources that see only values, the pair and the setting that do best on the
// tuning seeds.
StatusOr<ClassicalRival> BestRival(const ExperimentSettings& settings, const GameSpec& game,
                                   int64_t queries) {
  std::vector<std::string> sources = {fmt::format("two-point,k={}", queries / 2)};
  if (game.dim + 1 <= queries) sources.emplace_back("finite-difference");
  const std::vector<std::pair<std::string, std::vector<OptionGrid>>> rules = {
      {"ogd", {ScaleGrid()}}, {"ons", {EtaGrid()}}, {"ons-auto", {}}};
  std::vector<Tuned> settings_of_pairs;
  for (const std::string& source : sources) {
    for (const auto& [rule, grids] : rules) {
      OXO_ASSIGN_OR_RETURN(
          settings_of_pairs.emplace_back(),
          TuneIn(settings, game, fmt::format("{}:gradient={}", rule, source), grids));
    }
  }
  const Tuned best = std::ranges::min(settings_of_pairs, {}, &Tuned::mean_regret);
  OXO_ASSIGN_OR_RETURN(const auto cells, Measure(settings, game, {best.spec}));
  return ClassicalRival{best, cells[0]};
}

Status Climb(const ExperimentSettings& settings, const GameSpec& game, NoiseLadder& ladder) {
  for (size_t level = 0; level < kNoiseLevels.size(); ++level) {
    std::string spec(ladder.learner);
    for (const char* noise : {"dephasing", "readout", "failure"}) {
      spec = WithOption(spec, noise, kNoiseLevels[level]);
    }
    OXO_ASSIGN_OR_RETURN(const auto cells, Measure(settings, game, {spec}));
    ladder.cells.push_back(cells[0]);
    if (level >= kClaimedLevel && ladder.Ahead(level) == Claim::kFails) break;
  }
  return OkStatus();
}

// For each of kNoisyLearners, a ladder for each of kNoiseDims.
using NoiseLadders = std::array<std::vector<NoiseLadder>, kNoisyLearners.size()>;

StatusOr<NoiseLadders> ClimbAll(const ExperimentSettings& settings, GameSpec game) {
  NoiseLadders ladders;
  for (const int64_t dim : kNoiseDims) {
    game.dim = dim;
    std::map<int64_t, ClassicalRival> rivals;
    for (size_t i = 0; i < kNoisyLearners.size(); ++i) {
      const auto& [spec, queries] = kNoisyLearners[i];
      if (!rivals.contains(queries)) {
        OXO_ASSIGN_OR_RETURN(rivals[queries], BestRival(settings, game, queries));
      }
      ladders[i].push_back({spec, rivals[queries]});
      OXO_RETURN_IF_ERROR(Climb(settings, game, ladders[i].back()));
    }
  }
  return ladders;
}

Claim StaysAhead(const std::vector<NoiseLadder>& ladders, size_t level) {
  Findings findings;
  for (const NoiseLadder& ladder : ladders) {
    findings.Add(
        fmt::format("{}% more at n = {}", ladder.Lead(level).Text(), ladder.rival.cell.dim),
        ladder.Ahead(level));
  }
  const Cell& cell = ladders[0].cells[0];
  return findings.For(
      fmt::format("On {}, {} beats every classical rival {}.", cell.adversary, ladders[0].learner,
                  level == 0 ? "without noise" : fmt::format("at noise {}", kNoiseLevels[level])),
      fmt::format("seed by seed, the best rival of {} queries a round has more regret at every n.",
                  cell.queries_per_round.value()));
}

Plot PlotOfLadders(const std::vector<NoiseLadder>& ladders) {
  Plot plot = {.title = fmt::format("{} on {}", ladders[0].learner, ladders[0].cells[0].adversary),
               .note = "Above the dashed line, it is behind.",
               .x_label = "noise",
               .y_label = "regret / the rival's"};
  for (const NoiseLadder& ladder : ladders) {
    Series series = {fmt::format("n = {}", ladder.rival.cell.dim),
                     static_cast<int>(plot.series.size())};
    for (size_t level = 1; level < ladder.cells.size(); ++level) {
      series.points.push_back(
          PointOf(kNoiseLevels[level], RegretRatio(ladder.cells[level], ladder.rival.cell)));
    }
    plot.series.push_back(std::move(series));
  }
  plot.series.push_back(
      {"the best classical rival", kGrey, true, {{kNoiseLevels[1], 1}, {kNoiseLevels.back(), 1}}});
  return plot;
}

// The last level up to which the learner is surely ahead, and the first at which it is surely not.
std::array<std::string, 2> Crossing(const NoiseLadder& ladder) {
  const size_t levels = ladder.cells.size();
  size_t ahead = 0;
  while (ahead < levels && ladder.Ahead(ahead) == Claim::kHolds) ++ahead;
  size_t behind = 0;
  while (behind < levels && ladder.Ahead(behind) != Claim::kFails) ++behind;
  return {ahead > 0 ? FigureText(kNoiseLevels[ahead - 1]) : "never",
          behind < levels ? FigureText(kNoiseLevels[behind]) : "never"};
}

void AddLadderTables(const std::string& title, const NoiseLadders& all, Section& section) {
  TextTable crossings = {
      "The noise at which the lead is lost on " + title + " († at the edge of its grid)",
      {"learner", "n", "best rival", "ahead up to", "behind from"},
      3};
  TextTable regrets = {"Mean regret at each noise on " + title, {"learner", "n", "best rival"}, 2};
  for (const double noise : kNoiseLevels) regrets.columns.push_back(FigureText(noise));
  for (const std::vector<NoiseLadder>& ladders : all) {
    for (const NoiseLadder& ladder : ladders) {
      const std::string learner(ladder.learner);
      const std::string dim = std::to_string(ladder.rival.cell.dim);
      const auto [ahead, behind] = Crossing(ladder);
      crossings.rows.push_back({learner, dim, TextOf(ladder.rival.setting), ahead, behind});
      auto& row = regrets.rows.emplace_back();
      row = {learner, dim, MeanText(ladder.rival.cell.regret)};
      for (const Cell& cell : ladder.cells) row.push_back(MeanText(cell.regret));
      row.resize(regrets.columns.size(), "-");
    }
  }
  section.tables.insert(section.tables.end(), {crossings, regrets});
}

}  // namespace

StatusOr<Section> NoiseExperiment(const ExperimentSettings& settings) {
  ExperimentSettings fewer = settings;
  fewer.seeds = std::min(settings.seeds, kMostNoisySeeds);
  Section section = {
      .note = fmt::format(
          "Dephasing, readout and failure all have the probability called the noise. A rival is "
          "ogd or ons, tuned, or ons-auto, on two-point estimates or finite differences, with no "
          "more queries than the quantum learner. The best is chosen on the tuning seeds. The "
          "noise rises past {} only until the quantum learner is surely behind. Each figure here "
          "is the mean of {} runs.",
          kNoiseLevels[kClaimedLevel], fewer.seeds)};
  for (const GameSpec& game : {GameSpec{"noisy-labels", 0, settings.rounds / 10},
                               GameSpec{"strongly-convex", 0, settings.rounds / 100}}) {
    OXO_ASSIGN_OR_RETURN(const NoiseLadders all, ClimbAll(fewer, game));
    section.claims.push_back(StaysAhead(all[0], 0));
    for (const std::vector<NoiseLadder>& ladders : all) {
      section.claims.push_back(StaysAhead(ladders, kClaimedLevel));
      section.plots.push_back(PlotOfLadders(ladders));
    }
    AddLadderTables(fmt::format("{}, T = {}", game.adversary, game.rounds), all, section);
  }
  return section;
}

}  // namespace oxo
