#include "server/engine/referee/local_match.h"
#include "server/host/conformance/checks.h"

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

// Two players that are ready for a match. The player is one of them.
struct OpenMatch {
  MatchSettings settings;
  std::unique_ptr<Adversary> adversary;
  std::unique_ptr<Learner> learner;
};

MatchSettings SettingsOf(const PlayerUnderTest& player, const AdversaryRequest& request) {
  return {.learner = player.settings.learner,
          .adversary = request.spec,
          .seed = kCheckSeed,
          .limits = request.limits,
          .answers_for_limits = player.side,
          .curve = false};
}

AdversaryRequest GivenAdversary(const PlayerUnderTest& player) {
  const CheckSettings& settings = player.settings;
  if (!IsExternal(settings.adversary)) return player.BuiltInOpponent();
  return {settings.adversary, settings.dim, settings.rounds, kCheckSeed, "", settings.limits};
}

// An adversary meets extreme points. A learner meets the built-in `opponent`.
StatusOr<OpenMatch> Open(const PlayerUnderTest& player, const AdversaryRequest& opponent) {
  const bool learns = player.side == Party::kLearner;
  const AdversaryRequest request = learns ? opponent : GivenAdversary(player);
  OpenMatch match = {SettingsOf(player, request)};
  OXO_ASSIGN_OR_RETURN(BuiltInAdversary opened,
                       OpenAdversary(request, match.settings, &player.dialler));
  match.adversary = std::move(opened.adversary);
  const Game& game = match.adversary->game();
  if (learns) {
    OXO_ASSIGN_OR_RETURN(OpenedLearner remote, player.dialler.OpenLearner(game, match.settings));
    match.learner = std::move(remote.learner);
  } else {
    match.learner = std::make_unique<ExtremePointLearner>(game.set);
  }
  return match;
}

StatusOr<OpenMatch> Open(const PlayerUnderTest& player) {
  return Open(player, player.BuiltInOpponent());
}

StatusOr<MatchResult> Play(const StatusOr<OpenMatch>& match) {
  if (!match.ok()) return match.status();
  MemoryAccount memory(match->settings.limits.match_mib);
  MatchResult result = PlayMatch(match->settings, *match->learner, *match->adversary, {memory});
  match->learner->Finish(result);
  match->adversary->Finish(result);
  return result;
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

Finding CheckMatch(PlayerUnderTest& player) {
  const bool learns = player.side == Party::kLearner;
  const AdversaryRequest request = GivenAdversary(player);
  const MatchSettings settings = SettingsOf(player, request);
  const std::string& opponent = learns ? settings.adversary : settings.learner;
  const auto blame = [&](Party side, const std::string& cause) -> Finding {
    if (side == player.side) return {Finding::kFail, cause};
    return {Finding::kWarn, fmt::format("{} cannot play this game (choose another with --{}): {}",
                                        opponent, NameOf(side), cause)};
  };
  StatusOr<BuiltInAdversary> opened = OpenAdversary(request, settings, &player.dialler);
  if (!opened.ok()) return blame(Party::kAdversary, Message(opened.status()));
  StatusOr<LocalMatch> match = LocalMatch::Prepare(settings, *std::move(opened), &player.dialler);
  if (!match.ok()) return blame(Party::kLearner, Message(match.status()));
  const MatchResult result = match->Play();
  match->Finish(result);
  Finding finding = FindingOf(result, opponent);
  if (result.status != MatchStatus::kForfeited) return finding;
  return blame(result.verdict->party, finding.detail);
}

Finding CheckCorners(PlayerUnderTest& player) {
  const StatusOr<MatchResult> result = Play(Open(player));
  if (result.ok() && !result->verdict) player.baseline = *result;
  return FindingOf(result, "extreme and random points of the set");
}

Finding CheckSets(PlayerUnderTest& player) {
  const StatusOr<MatchResult> usual = Play(Open(player));
  if (usual.ok() && !usual->verdict) player.baseline = *usual;
  for (const std::string_view set : {"simplex", "ball", "box"}) {
    AdversaryRequest request = player.BuiltInOpponent();
    request.spec = fmt::format("linear:set={}", set);
    const Finding finding = FindingOf(Play(Open(player, request)), "");
    if (finding.grade == Finding::kPass) continue;
    return {Finding::kWarn, fmt::format("it cannot play on a {}: {}", set, finding.detail)};
  }
  return {Finding::kPass, "it keeps the rules on a simplex, a ball and a box"};
}

Finding CheckRepeatable(PlayerUnderTest& player) {
  if (!player.baseline) return NoBaseline();
  const StatusOr<MatchResult> again = Play(Open(player));
  if (Finding finding = FindingOf(again, ""); finding.grade != Finding::kPass) return finding;
  player.repeatable = SameLosses(*again, *player.baseline);
  const bool learns = player.side == Party::kLearner;
  const std::string_view seen = learns ? "losses" : "decisions";
  const std::string_view made = learns ? "decisions" : "losses";
  if (player.repeatable) {
    return {Finding::kPass, fmt::format("the same seed and {} give the same {}", seen, made)};
  }
  return {Finding::kWarn,
          fmt::format("the same seed and {} gave other {}; draw from {}, and keep no state between "
                      "matches",
                      seen, made, learns ? "LearnerAccepted.learner_seed" : "Invite.seed")};
}

Finding CheckConcurrent(PlayerUnderTest& player) {
  if (!player.baseline) return NoBaseline();
  const StatusOr<OpenMatch> first = Open(player);
  const StatusOr<OpenMatch> second = Open(player);
  if (first.ok() && !second.ok()) {
    return {Finding::kWarn,
            "it takes one match at a time, so a sweep needs --jobs 1: " + Message(second.status())};
  }
  for (const StatusOr<OpenMatch>* match : {&second, &first}) {
    const StatusOr<MatchResult> result = Play(*match);
    if (Finding finding = FindingOf(result, ""); finding.grade != Finding::kPass) return finding;
    if (player.repeatable && !SameLosses(*result, *player.baseline)) {
      return {Finding::kFail, "two matches at once disturb each other; give each its own state"};
    }
  }
  return {Finding::kPass, "it plays two matches at once"};
}

}  // namespace oxo
