#include "server/study/experiments/comparison.h"

#include <array>

namespace oxo {
namespace {

struct ComparedLearnerInfo {
  std::string name;
  std::string spec;
  std::vector<OptionGrid> grids;
};

const ComparedLearnerInfo& InfoOf(ComparedLearner learner) {
  static const OptionGrid kEta = EtaGrid();
  // One-point estimates are long and noisy, so the grids of their steps start far lower.
  static const OptionGrid kExplore = {"explore", 0.05, 3, 3};
  static const std::array<ComparedLearnerInfo, 9> kTable = {{
      {"qons", "qons", {kEta}},
      {"two-point ogd", "ogd:gradient=two-point", {ScaleGrid()}},
      {"two-point ons", "ons:gradient=two-point", {kEta}},
      {"one-point ogd", "ogd:gradient=one-point", {{"scale", 0.01, 8, 4}, kExplore}},
      {"one-point ons", "ons:gradient=one-point", {{"eta", 5e-6, 10, 4}, kExplore}},
      {"qons-auto", "qons-auto", {}},
      {"exact ons", "ons", {kEta}},
      {"never moves", "uniform", {}},
      {"finite-difference ons", "ons:gradient=finite-difference", {kEta}},
  }};
  return kTable.at(static_cast<size_t>(learner));
}

// The options that tuning added to the learner's spec.
std::string OptionsOf(ComparedLearner learner, const Tuned& tuned) {
  const size_t base = InfoOf(learner).spec.size();
  return (tuned.spec.size() > base ? tuned.spec.substr(base + 1) : "defaults") +
         (tuned.on_edge ? " †" : "");
}

}  // namespace

bool IsTunable(ComparedLearner learner) { return !InfoOf(learner).grids.empty(); }

std::string NameOf(ComparedLearner learner) { return InfoOf(learner).name; }

std::string NameOf(Setup setup) { return setup == Setup::kTuned ? "tuned" : "defaults"; }

StatusOr<Tuned> TuneFor(const ExperimentSettings& settings, const GameSpec& game,
                        ComparedLearner learner) {
  const ComparedLearnerInfo& info = InfoOf(learner);
  if (!IsTunable(learner)) return Tuned{info.spec};
  return TuneIn(settings, game, info.spec, info.grids);
}

StatusOr<Comparison> Comparison::Play(const ExperimentSettings& settings,
                                      std::vector<ComparedLearner> learners,
                                      std::vector<GameSpec> games, int64_t GameSpec::*axis) {
  Comparison comparison;
  for (const GameSpec& game : games) {
    std::vector<std::string> specs;
    for (const ComparedLearner learner : learners) {
      OXO_ASSIGN_OR_RETURN(const Tuned tuned, TuneFor(settings, game, learner));
      comparison.tuned_[learner].push_back(tuned);
      specs.insert(specs.end(), {InfoOf(learner).spec, tuned.spec});
    }
    OXO_ASSIGN_OR_RETURN(const auto measured, Measure(settings, game, specs));
    auto next = measured.begin();
    for (const ComparedLearner learner : learners) {
      for (const Setup setup : kSetups)
        comparison.measurements_[{learner, setup}].push_back(*next++);
    }
  }
  comparison.learners_ = std::move(learners);
  comparison.games_ = std::move(games);
  comparison.axis_ = axis;
  return comparison;
}

std::string Comparison::SizeOf(const Cell& cell) const {
  return by_dim() ? fmt::format("n = {}", cell.dim) : fmt::format("T = {}", cell.rounds);
}

std::string Comparison::Title() const {
  const GameSpec& game = games_.front();
  return by_dim() ? fmt::format("{}, T = {}", game.adversary, game.rounds)
                  : fmt::format("{}, n = {}", game.adversary, game.dim);
}

std::string Comparison::QueriesOf(ComparedLearner learner) const {
  const std::vector<Cell>& all = Of(learner, Setup::kDefaults);
  const std::string first = FigureText(all.front().queries_per_round.value());
  const std::string last = FigureText(all.back().queries_per_round.value());
  return (first == last ? first : first + " to " + last) +
         (learner == ComparedLearner::kOns ? " first-order" : "");
}

Plot Comparison::PlotOf(Setup setup) const {
  Plot plot = {
      fmt::format("{}: {}", Title(), setup == Setup::kTuned ? "tuned" : "theory's defaults"),
      "In brackets: queries a round. Lines may coincide: click a name to hide its line."};
  if (by_dim()) plot.x_label = "dimension n";
  for (const ComparedLearner learner : learners_) {
    // Finite differences and exact ons would hide the line of qons, and uniform does not learn.
    const bool dashed = learner >= ComparedLearner::kOns;
    Series series = {fmt::format("{} ({})", NameOf(learner), QueriesOf(learner)),
                     static_cast<int>(learner), dashed};
    for (size_t i = 0; i < games_.size(); ++i) {
      series.points.push_back(PointOf(games_[i].*axis_, Of(learner, setup)[i].regret));
    }
    plot.series.push_back(std::move(series));
  }
  return plot;
}

TextTable Comparison::Regrets() const {
  TextTable table = {"Mean regret on " + Title(), {"learner", "settings", "queries a round"}, 2};
  for (const Cell& cell : measurements_.begin()->second) table.columns.push_back(SizeOf(cell));
  for (const Setup setup : kSetups) {
    for (const ComparedLearner learner : learners_) {
      if (setup == Setup::kTuned && !IsTunable(learner)) continue;
      auto& row = table.rows.emplace_back();
      row = {NameOf(learner), NameOf(setup), QueriesOf(learner)};
      for (const Cell& cell : Of(learner, setup)) row.push_back(MeanText(cell.regret));
    }
  }
  return table;
}

TextTable Comparison::Settings() const {
  TextTable table = {"Tuned settings on " + Title() + " († at the edge of its grid)", {"spec"}};
  for (const Cell& cell : measurements_.begin()->second) table.columns.push_back(SizeOf(cell));
  table.text_columns = table.columns.size();
  table.folded = true;
  for (const ComparedLearner learner : learners_) {
    if (!IsTunable(learner)) continue;
    auto& row = table.rows.emplace_back(1, InfoOf(learner).spec);
    for (const Tuned& tuned : tuned_.at(learner)) row.push_back(OptionsOf(learner, tuned));
  }
  return table;
}

void Comparison::AddTo(Section& section) const {
  for (const Setup setup : kSetups) section.plots.push_back(PlotOf(setup));
  section.tables.push_back(Regrets());
  section.tables.push_back(Settings());
}

std::vector<GameSpec> GamesByDecade(const std::string& adversary, int64_t rounds) {
  std::vector<GameSpec> games;
  for (int64_t horizon = 100; horizon <= rounds; horizon *= 10) {
    games.push_back({adversary, 5, horizon});
  }
  return games;
}

}  // namespace oxo
