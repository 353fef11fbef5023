// The regret of qnewton against k, its Hessian-vector products a round: after as many rounds for
// each k, and after as many queries.
#include <array>

#include "server/engine/quantum/parameters.h"
#include "server/study/experiments/comparison.h"
#include "server/study/experiments/experiments.h"

namespace oxo {
namespace {

// The last is n, which takes the whole Hessian, and the one before it is the Hessians' rank.
constexpr std::array<int64_t, 5> kRanks = {1, 2, 4, 8, 16};
constexpr size_t kTrueRank = kRanks.size() - 2;

int64_t QueriesAtRank(int64_t rank) { return 1 + kQueriesPerEstimate * rank; }

// qnewton at each of kRanks.
struct RegretByRank {
  std::map<Setup, std::vector<Cell>> cells;
  std::vector<Tuned> settings;
};

Status AddRank(const ExperimentSettings& settings, const GameSpec& game, int64_t rank,
               RegretByRank& by_rank) {
  const std::string spec = fmt::format("qnewton:rank={}", rank);
  OXO_ASSIGN_OR_RETURN(const Tuned tuned,
                       TuneIn(settings, game, spec, {{"eta", 0.125, 4, 4}, {"epsilon", 1, 6, 3}}));
  OXO_ASSIGN_OR_RETURN(const auto cells, Measure(settings, game, {spec, tuned.spec}));
  by_rank.cells[Setup::kDefaults].push_back(cells[0]);
  by_rank.cells[Setup::kTuned].push_back(cells[1]);
  by_rank.settings.push_back(tuned);
  return OkStatus();
}

// The regret of a mean round. Matches of different lengths are compared by this.
Evidence PerRound(const Cell& cell) {
  const auto [value, error] = Evidence::Of(cell.regret);
  const auto rounds = static_cast<double>(cell.rounds);
  return {value / rounds, error / rounds};
}

Claim TrueRankIsEnough(const RegretByRank& by_round) {
  Findings findings;
  for (const auto& [setup, cells] : by_round.cells) {
    const Evidence excess = PercentAbove(cells[kTrueRank], cells.back());
    findings.Add(fmt::format("{}% more ({})", excess.Text(), NameOf(setup)), Judge(excess, -5, 5));
  }
  return findings.For("As many products as the Hessian's rank do as well as the whole Hessian.",
                      "after as many rounds, the regret is within 5%, at the defaults and tuned.");
}

Claim MoreProductsHelp(const RegretByRank& by_round) {
  Findings findings;
  const std::vector<Cell>& cells = by_round.cells.at(Setup::kDefaults);
  for (size_t i = 0; i < kTrueRank; ++i) {
    const Evidence excess = PercentAbove(cells[i], cells[i + 1]);
    findings.Add(
        fmt::format("{}% more at k = {} than at {}", excess.Text(), kRanks[i], kRanks[i + 1]),
        AtLeast(excess, 0));
  }
  return findings.For("By round, at the defaults, more products give less regret.",
                      "seed by seed, each doubling of k up to the Hessian's rank lowers it.");
}

Claim OneProductIsEnough(const RegretByRank& by_round) {
  const std::vector<Cell>& cells = by_round.cells.at(Setup::kTuned);
  const Evidence excess = PercentAbove(cells.front(), cells.back());
  return Findings()
      .Add(excess.Text() + "% more", AtMost(excess, 10))
      .For("By round, tuned, one product does nearly as well as the whole Hessian.",
           "its regret is at most 10% more.");
}

Claim OneProductIsCheapest(const RegretByRank& by_query) {
  Findings findings;
  for (const auto& [setup, cells] : by_query.cells) {
    for (size_t i = 1; i < cells.size(); ++i) {
      const Evidence ratio = Quotient(PerRound(cells[i]), PerRound(cells[0]));
      findings.Add(fmt::format("{} times at k = {} ({})", ratio.Text(), kRanks[i], NameOf(setup)),
                   AtLeast(ratio, 1));
    }
  }
  return findings.For("By query, one product a round is best.",
                      "after as many queries, every larger k has more regret a round, at the "
                      "defaults and tuned.");
}

// Adds a plot and a table of `figure`, which is called `label`, for each k and for `others`.
void AddByRank(const std::string& title, const std::string& label, const RegretByRank& by_rank,
               const std::vector<Cell>& others, Evidence (*figure)(const Cell&), Section& section) {
  Plot plot = {.title = title, .x_label = "products a round k", .y_label = label};
  for (const auto& [setup, cells] : by_rank.cells) {
    Series series = {"qnewton, " + NameOf(setup), static_cast<int>(plot.series.size())};
    for (size_t i = 0; i < kRanks.size(); ++i) {
      series.points.push_back(PointOf(static_cast<double>(kRanks[i]), figure(cells[i])));
    }
    plot.series.push_back(std::move(series));
  }
  TextTable table = {fmt::format("{}: {} († at the edge of its grid)", title, label),
                     {"learner, as tuned", "queries a round", "rounds", "defaults", "tuned"}};
  const auto add_row = [&](const std::string& name, const Cell& cell, const std::string& tuned) {
    table.rows.push_back({name, FigureText(cell.queries_per_round.value()),
                          std::to_string(cell.rounds), figure(cell).Text(), tuned});
  };
  for (size_t i = 0; i < kRanks.size(); ++i) {
    add_row(TextOf(by_rank.settings[i]), by_rank.cells.at(Setup::kDefaults)[i],
            figure(by_rank.cells.at(Setup::kTuned)[i]).Text());
  }
  for (const Cell& cell : others) {
    add_row(cell.learner, cell, "-");
    const double level = figure(cell).value;
    plot.series.push_back({cell.learner,
                           static_cast<int>(plot.series.size()),
                           true,
                           {{kRanks.front(), level}, {kRanks.back(), level}}});
  }
  section.plots.push_back(std::move(plot));
  section.tables.push_back(std::move(table));
}

}  // namespace

StatusOr<Section> RankExperiment(const ExperimentSettings& settings) {
  const GameSpec game = {fmt::format("noisy-labels:batch={}", kRanks[kTrueRank]), kRanks.back(),
                         settings.rounds / 50};
  const int64_t budget = game.rounds * QueriesAtRank(1);
  const auto within_budget = [&](int64_t queries) {
    return GameSpec{game.adversary, game.dim, budget / queries};
  };
  RegretByRank by_round;
  RegretByRank by_query;
  for (const int64_t rank : kRanks) {
    OXO_RETURN_IF_ERROR(AddRank(settings, game, rank, by_round));
    OXO_RETURN_IF_ERROR(AddRank(settings, within_budget(QueriesAtRank(rank)), rank, by_query));
  }
  OXO_ASSIGN_OR_RETURN(const auto others, Measure(settings, game, {"qons-auto", "uniform"}));
  OXO_ASSIGN_OR_RETURN(const auto other_by_query,
                       Measure(settings, within_budget(kQueriesPerEstimate), {"qons-auto"}));

  Section section = {
      .note = fmt::format(
          "qnewton:rank=k on {} at n = {}, whose Hessians have rank {}. A round takes 1 + 4k "
          "queries, and k = n is the whole Hessian. By query, each k plays as many rounds as {} "
          "queries allow; a shorter match has less regret in all, so those are compared by their "
          "regret a round. qons-auto uses no Hessian, and uniform never moves.",
          game.adversary, game.dim, kRanks[kTrueRank], budget),
      .claims = {TrueRankIsEnough(by_round), MoreProductsHelp(by_round),
                 OneProductIsEnough(by_round), OneProductIsCheapest(by_query)}};
  AddByRank(
      fmt::format("After {} rounds", game.rounds), "mean regret", by_round, others,
      [](const Cell& cell) { return Evidence::Of(cell.regret); }, section);
  AddByRank(fmt::format("After {} queries", budget), "regret a round", by_query, other_by_query,
            PerRound, section);
  return section;
}

}  // namespace oxo
