#include "server/study/experiments/contest.h"

#include <array>

namespace oxo {
namespace {

struct ContenderInfo {
  std::string name;
  std::string spec;
  std::vector<Knob> knobs;
};

const ContenderInfo& InfoOf(Contender contender) {
  static const Knob kEta = {"eta", 1e-4, 3, kCoarseSettings};
  // One point's estimates are long and noisy, so their steps are far shorter.
  static const Knob kExplore = {"explore", 0.05, 3, 3};
  static const std::array<ContenderInfo, 8> kTable = {{
      {"qons", "qons", {kEta}},
      {"two-point ogd", "ogd:gradient=two-point", {{"scale", 1e-4, 3, kCoarseSettings}}},
      {"two-point ons", "ons:gradient=two-point", {kEta}},
      {"one-point ogd", "ogd:gradient=one-point", {{"scale", 0.01, 8, 4}, kExplore}},
      {"one-point ons", "ons:gradient=one-point", {{"eta", 5e-6, 10, 4}, kExplore}},
      {"finite-difference ons", "ons:gradient=finite-difference", {kEta}},
      {"exact ons", "ons", {kEta}},
      {"never moves", "uniform", {}},
  }};
  return kTable.at(static_cast<size_t>(contender));
}

bool IsTunable(Contender contender) { return !InfoOf(contender).knobs.empty(); }

// What tuning added to a spec.
std::string OptionsOf(Contender contender, const Tuned& tuned) {
  const size_t base = InfoOf(contender).spec.size();
  return (tuned.spec.size() > base ? tuned.spec.substr(base + 1) : "defaults") +
         (tuned.on_edge ? " †" : "");
}

}  // namespace

std::string NameOf(Contender contender) { return InfoOf(contender).name; }

std::string NameOf(Setup setup) { return setup == Setup::kTuned ? "tuned" : "defaults"; }

StatusOr<Tuned> TuneFor(const LabSettings& lab, const Venue& venue, Contender contender) {
  const ContenderInfo& info = InfoOf(contender);
  if (!IsTunable(contender)) return Tuned{info.spec};
  return Tune(info.spec, info.knobs, [&](const auto& specs) -> StatusOr<Vector> {
    OXO_ASSIGN_OR_RETURN(const auto measured, Measure(lab, venue, specs, Purpose::kTuning));
    Vector regrets;
    for (const Measurement& each : measured) regrets.push_back(each.regret.value());
    return regrets;
  });
}

StatusOr<Contest> Contest::Play(const LabSettings& lab, std::vector<Contender> contenders,
                                std::vector<Venue> venues, int64_t Venue::*axis) {
  Contest contest;
  for (const Venue& venue : venues) {
    std::vector<std::string> specs;
    for (const Contender contender : contenders) {
      OXO_ASSIGN_OR_RETURN(const Tuned tuned, TuneFor(lab, venue, contender));
      contest.tuned_[contender].push_back(tuned);
      specs.insert(specs.end(), {InfoOf(contender).spec, tuned.spec});
    }
    OXO_ASSIGN_OR_RETURN(const auto measured, Measure(lab, venue, specs));
    auto next = measured.begin();
    for (const Contender contender : contenders) {
      for (const Setup setup : kSetups)
        contest.measurements_[{contender, setup}].push_back(*next++);
    }
  }
  contest.contenders_ = std::move(contenders);
  contest.venues_ = std::move(venues);
  contest.axis_ = axis;
  return contest;
}

std::string Contest::SizeOf(const Cell& cell) const {
  return by_dim() ? fmt::format("n = {}", cell.dim) : fmt::format("T = {}", cell.rounds);
}

std::string Contest::Place() const {
  const Venue& venue = venues_.front();
  return by_dim() ? fmt::format("{}, T = {}", venue.adversary, venue.rounds)
                  : fmt::format("{}, n = {}", venue.adversary, venue.dim);
}

std::string Contest::QueriesOf(Contender contender) const {
  const std::vector<Measurement>& all = Of(contender, Setup::kDefaults);
  const std::string first = FigureText(all.front().queries_per_round.value());
  const std::string last = FigureText(all.back().queries_per_round.value());
  return (first == last ? first : first + " to " + last) +
         (contender == Contender::kOns ? " first-order" : "");
}

Plot Contest::PlotOf(Setup setup) const {
  Plot plot = {
      fmt::format("{}: {}", Place(), setup == Setup::kTuned ? "tuned" : "theory's defaults"),
      "In brackets: queries a round."};
  if (by_dim()) plot.x_label = "dimension n";
  for (const Contender contender : contenders_) {
    // These are drawn broken, as they lie on the line of qons or are no rival.
    const bool dashed = contender >= Contender::kFiniteDifferences;
    Series series = {fmt::format("{} ({})", NameOf(contender), QueriesOf(contender)),
                     static_cast<int>(contender), dashed};
    for (size_t i = 0; i < venues_.size(); ++i) {
      series.points.push_back(PointOf(venues_[i].*axis_, Of(contender, setup)[i].regret));
    }
    plot.series.push_back(std::move(series));
  }
  return plot;
}

TextTable Contest::Regrets() const {
  TextTable table = {"Mean regret on " + Place(), {"learner", "settings", "queries a round"}, 2};
  for (const Cell& cell : measurements_.begin()->second) table.columns.push_back(SizeOf(cell));
  for (const Setup setup : kSetups) {
    for (const Contender contender : contenders_) {
      if (setup == Setup::kTuned && !IsTunable(contender)) continue;
      auto& row = table.rows.emplace_back();
      row = {NameOf(contender), NameOf(setup), QueriesOf(contender)};
      for (const Cell& cell : Of(contender, setup)) row.push_back(MeanText(cell.regret));
    }
  }
  return table;
}

TextTable Contest::Settings() const {
  TextTable table = {"Tuned settings on " + Place() + " († at the edge of its grid)", {"spec"}};
  for (const Cell& cell : measurements_.begin()->second) table.columns.push_back(SizeOf(cell));
  table.text_columns = table.columns.size();
  table.folded = true;
  for (const Contender contender : contenders_) {
    if (!IsTunable(contender)) continue;
    auto& row = table.rows.emplace_back(1, InfoOf(contender).spec);
    for (const Tuned& tuned : tuned_.at(contender)) row.push_back(OptionsOf(contender, tuned));
  }
  return table;
}

void Contest::Show(Section& section) const {
  for (const Setup setup : kSetups) section.plots.push_back(PlotOf(setup));
  section.tables.push_back(Regrets());
  section.tables.push_back(Settings());
}

std::vector<Venue> Decades(const std::string& adversary, int64_t rounds) {
  std::vector<Venue> venues;
  for (int64_t horizon = 100; horizon <= rounds; horizon *= 10) {
    venues.push_back({adversary, 5, horizon});
  }
  return venues;
}

}  // namespace oxo
