// Regret against n on noisy-labels.
#include "server/study/experiments/comparison.h"
#include "server/study/experiments/experiments.h"

namespace oxo {
namespace {

using enum ComparedLearner;

Claim ConstantQueries(const Comparison& comparison) {
  Findings findings;
  for (const Cell& cell : comparison.Of(kQons, Setup::kDefaults)) {
    const Evidence queries = Evidence::Of(cell.queries_per_round);
    findings.Add(fmt::format("{} on {} qubits at {}", queries.value, cell.qubits.value_or(0),
                             comparison.SizeOf(cell)),
                 AtMost(queries, 4));
  }
  return findings.For("qons needs a constant number of queries, whatever n.",
                      "the oracle counts at most 4 a round at every n.");
}

Claim AtMostLinear(const Comparison& comparison) {
  Findings findings;
  for (const Setup setup : kSetups) {
    const Cell& small = comparison.Of(kQons, setup).front();
    const Cell& large = comparison.Of(kQons, setup).back();
    const Evidence exponent =
        GrowthExponent(small, large, static_cast<double>(large.dim) / small.dim);
    findings.Add(fmt::format("{} ({})", exponent.Text(), NameOf(setup)), AtMost(exponent, 1));
  }
  return findings.For("The regret of qons grows at most linearly in n.",
                      "from the least n to the greatest, it grows like n to a power of at most 1.");
}

Claim BeatsEverywhere(const Comparison& comparison, ComparedLearner learner, ComparedLearner rival,
                      Setup setup, std::string statement) {
  Findings findings;
  const std::vector<Cell>& ours = comparison.Of(learner, setup);
  for (size_t i = 0; i < ours.size(); ++i) {
    const Evidence excess = PercentAbove(comparison.Of(rival, setup)[i], ours[i]);
    findings.Add(fmt::format("{}% more at {}", excess.Text(), comparison.SizeOf(ours[i])),
                 AtLeast(excess, 0));
  }
  return findings.For(std::move(statement),
                      fmt::format("seed by seed, '{}' has more regret than {} ({}) at every n.",
                                  NameOf(rival), NameOf(learner), NameOf(setup)));
}

}  // namespace

StatusOr<Section> DimensionExperiment(const ExperimentSettings& settings) {
  std::vector<GameSpec> games;
  for (int64_t dim = 2; dim <= 64; dim *= 2) {
    games.push_back({"noisy-labels", dim, settings.rounds / 10});
  }
  OXO_ASSIGN_OR_RETURN(
      const Comparison comparison,
      Comparison::Play(settings, {kQons, kQonsAuto, kTwoPointOgd, kTwoPointOns, kUniform}, games,
                       &GameSpec::dim));
  Section section = {
      .note =
          "The same game. Its signal weakens as n grows: a learner that never moves has a regret "
          "near n + T/(4n), so at large n there is little to learn in this many rounds."};
  comparison.AddTo(section);
  section.claims = {
      ConstantQueries(comparison),
      AtMostLinear(comparison),
      BeatsEverywhere(comparison, kQons, kTwoPointOgd, Setup::kTuned,
                      "Tuned, qons beats two-point descent at every n."),
      BeatsEverywhere(comparison, kQons, kUniform, Setup::kDefaults,
                      "At the theory's defaults, qons beats never moving at every n."),
      BeatsEverywhere(comparison, kQonsAuto, kUniform, Setup::kDefaults,
                      "qons-auto beats never moving at every n."),
  };
  return section;
}

}  // namespace oxo
