#include "server/engine/learners/table.h"
#include "server/engine/referee/match.h"
#include "server/host/conformance/adversary_checks.h"
#include "server/host/remote/listening_adversary.h"

namespace oxo {
namespace {

// Plays where no sensible learner would: K's extreme points and random points, in turn.
class ExtremePointLearner final : public Learner {
 public:
  explicit ExtremePointLearner(const DecisionSet& set) : set_(set), point_(set.dim()) {}

  Allowance allowance() const override { return {Feedback::kValues, 0}; }

  StatusOr<View> Decide(int64_t round) override {
    random_.Direction(point_);
    point_ = round % 2 == 1 ? set_.Minimiser(point_) : set_.RandomPoint(random_);
    return View(point_);
  }

  Status Update(int64_t /*round*/, Oracle& /*oracle*/) override { return OkStatus(); }

 private:
  const DecisionSet& set_;
  Random random_{kCheckSeed, "learner"};
  Vector point_;
};

StatusOr<BuiltInAdversary> Open(const CheckSettings& settings) {
  const AdversaryRequest request = {.spec = settings.adversary,
                                    .dim = settings.dim,
                                    .rounds = settings.rounds,
                                    .seed = kCheckSeed,
                                    .limits = settings.limits};
  return MakeExternalPlayers(settings.clock)
      ->OpenAdversary(request, {.learner = settings.learner, .limits = settings.limits});
}

MatchResult Play(const CheckSettings& settings, Learner& learner, Adversary& adversary,
                 MemoryAccount& memory) {
  MatchResult result = PlayMatch({.learner = settings.learner,
                                  .adversary = settings.adversary,
                                  .seed = kCheckSeed,
                                  .limits = settings.limits,
                                  .answers_for_limits = Party::kAdversary,
                                  .curve = false},
                                 learner, adversary, {memory});
  adversary.Finish(result);
  return result;
}

StatusOr<MatchResult> PlayExtremePoints(const CheckSettings& settings,
                                        const StatusOr<BuiltInAdversary>& opened) {
  if (!opened.ok()) return opened.status();
  MemoryAccount memory(settings.limits.match_mib);
  ExtremePointLearner learner(opened->adversary->game().set);
  return Play(settings, learner, *opened->adversary, memory);
}

std::string Witness(const Verdict& verdict) {
  constexpr size_t kShown = 6;
  std::string text;
  for (const Vector& point : verdict.witness) {
    text += text.empty() ? "; witness (" : " and (";
    for (size_t i = 0; i < std::min(point.size(), kShown); ++i) {
      text += fmt::format("{}{:.6g}", i == 0 ? "" : ", ", point[i]);
    }
    text += point.size() > kShown ? ", ...)" : ")";
  }
  return text;
}

Finding FindingOf(const StatusOr<MatchResult>& result, std::string_view opponent) {
  if (!result.ok()) return {Finding::kFail, Message(result.status())};
  if (const std::optional<Verdict>& verdict = result->verdict) {
    return {Finding::kFail, fmt::format("round {}, rule {}: {}{}", verdict->round, verdict->rule,
                                        verdict->message, Witness(*verdict))};
  }
  return {Finding::kPass, fmt::format("{} rounds against {}, with its constants {}", result->rounds,
                                      opponent, result->constants_proved ? "proved" : "sampled")};
}

bool SameLosses(const MatchResult& a, const MatchResult& b) {
  return a.learner_loss == b.learner_loss && a.comparator_loss == b.comparator_loss;
}

Finding NoBaseline() { return {Finding::kSkip, "it needs a finished match"}; }

}  // namespace

Finding CheckMatch(Candidate& candidate) {
  const CheckSettings& settings = candidate.settings;
  const StatusOr<BuiltInAdversary> opened = Open(settings);
  if (!opened.ok()) return {Finding::kFail, Message(opened.status())};
  Adversary& adversary = *opened->adversary;
  MemoryAccount memory(settings.limits.match_mib);
  const auto learner =
      MakeLearner(settings.learner, adversary.game(), kCheckSeed, settings.limits, memory);
  if (!learner.ok()) {
    return {Finding::kWarn,
            fmt::format("{} cannot play this game (choose another with --learner): {}",
                        settings.learner, Message(learner.status()))};
  }
  return FindingOf(Play(settings, **learner, adversary, memory), settings.learner);
}

Finding CheckCorners(Candidate& candidate) {
  const StatusOr<MatchResult> result =
      PlayExtremePoints(candidate.settings, Open(candidate.settings));
  if (result.ok() && !result->verdict) candidate.baseline = *result;
  return FindingOf(result, "extreme and random points of the set");
}

Finding CheckRepeatable(Candidate& candidate) {
  if (!candidate.baseline) return NoBaseline();
  const StatusOr<MatchResult> again =
      PlayExtremePoints(candidate.settings, Open(candidate.settings));
  if (Finding finding = FindingOf(again, ""); finding.grade != Finding::kPass) return finding;
  candidate.repeatable = SameLosses(*again, *candidate.baseline);
  if (candidate.repeatable)
    return {Finding::kPass, "the same seed and decisions give the same losses"};
  return {Finding::kWarn,
          "the same seed and decisions gave other losses; draw from Invite.seed, and keep no state "
          "between matches"};
}

Finding CheckConcurrent(Candidate& candidate) {
  if (!candidate.baseline) return NoBaseline();
  const StatusOr<BuiltInAdversary> first = Open(candidate.settings);
  const StatusOr<BuiltInAdversary> second = Open(candidate.settings);
  if (first.ok() && !second.ok()) {
    return {Finding::kWarn,
            "it takes one match at a time, so a sweep needs --jobs 1: " + Message(second.status())};
  }
  for (const StatusOr<BuiltInAdversary>* opened : {&second, &first}) {
    const StatusOr<MatchResult> result = PlayExtremePoints(candidate.settings, *opened);
    if (Finding finding = FindingOf(result, ""); finding.grade != Finding::kPass) return finding;
    if (candidate.repeatable && !SameLosses(*result, *candidate.baseline)) {
      return {Finding::kFail, "two matches at once disturb each other; give each its own state"};
    }
  }
  return {Finding::kPass, "it plays two matches at once"};
}

}  // namespace oxo
