// Players made of lambdas.
#pragma once

#include <functional>

#include "server/engine/learners/table.h"
#include "server/engine/referee/match.h"
#include "tests/support/testing.h"

namespace oxo {

class ScriptedAdversary : public Adversary {
 public:
  using Adversary::Adversary;

  StatusOr<Handle> Choose(int64_t round, View decision) override { return choose(round, decision); }

  StatusOr<Evaluation> Evaluate(std::span<const uint64_t> ids, const Matrix& points,
                                bool gradients) override {
    Evaluation evaluation;
    Vector slope(points.cols());
    for (const uint64_t id : ids) {
      for (size_t i = 0; i < points.rows(); ++i) {
        evaluation.values.push_back(value(id, points.row(i)));
        if (!gradients) continue;
        gradient(id, points.row(i), slope);
        evaluation.gradients.insert(evaluation.gradients.end(), slope.begin(), slope.end());
      }
    }
    return evaluation;
  }

  // Plays these losses in order, described or as opaque handles. They must outlive this.
  void Replay(const std::vector<Loss>& losses, bool opaque, bool has_gradient = true) {
    choose = [&losses, opaque, has_gradient](int64_t round, View) -> Handle {
      if (opaque) return OpaqueHandle{static_cast<uint64_t>(round - 1), has_gradient};
      return losses[round - 1];
    };
    value = [&losses](uint64_t id, View x) { return losses[id].Value(x); };
    gradient = [&losses](uint64_t id, View x, MutableView out) { losses[id].Gradient(x, out); };
  }

  std::function<Handle(int64_t round, View decision)> choose;
  std::function<double(uint64_t id, View x)> value;
  std::function<void(uint64_t id, View x, MutableView out)> gradient;
};

// The game whose constants are exactly those that the closed forms give for these losses.
inline Game GameOf(const DecisionSet& set, const std::vector<Loss>& losses, double margin = 1e-3) {
  Constants constants = ProveConstants(losses.front(), set);
  for (const Loss& loss : losses) constants = Weakest(constants, ProveConstants(loss, set));
  constants.lipschitz = std::max(constants.lipschitz, 1e-6);
  constants.exp_concavity = std::min(constants.exp_concavity, 1e6);
  return {set, static_cast<int64_t>(losses.size()), AdversaryClass::kAdaptive, constants, margin};
}

inline MatchResult Play(std::string_view spec, Adversary& adversary,
                        const MatchSettings& settings = {}) {
  MemoryAccount memory(settings.limits.match_mib);
  const auto learner = Must(MakeLearner(spec, adversary.game(), settings.seed, {}, memory));
  return PlayMatch(settings, *learner, adversary, {memory});
}

inline std::string RuleOf(const MatchResult& result) {
  return result.verdict ? result.verdict->rule : "none";
}

inline std::string MessageOf(const MatchResult& result) {
  return result.verdict ? result.verdict->message : "";
}

}  // namespace oxo
