#include "server/engine/referee/local_match.h"

#include "server/engine/learners/table.h"

namespace oxo {
namespace {

Status OnlyBuiltIns(std::string_view spec) {
  return Invalid("only a built-in player can play here, and '{}' is not one", Printable(spec));
}

}  // namespace

StatusOr<std::string> CheckAnyLearnerSpec(std::string_view spec) {
  if (!IsExternal(spec)) return CheckLearnerSpec(spec);
  OXO_RETURN_IF_ERROR(CheckExternalSpec(spec));
  return std::string(spec);
}

StatusOr<BuiltInAdversary> OpenAdversary(const AdversaryRequest& request,
                                         const MatchSettings& settings, ExternalPlayers* external) {
  if (!IsExternal(request.spec)) return MakeAdversary(request);
  if (external == nullptr) return OnlyBuiltIns(request.spec);
  return external->OpenAdversary(request, settings);
}

StatusOr<LocalMatch> LocalMatch::Prepare(MatchSettings settings, BuiltInAdversary opponent,
                                         ExternalPlayers* external) {
  OXO_ASSIGN_OR_RETURN(settings.learner, CheckAnyLearnerSpec(settings.learner));
  const bool remote_learner = IsExternal(settings.learner);
  const bool remote_adversary = IsExternal(settings.adversary);
  if (remote_learner) settings.answers_for_limits = Party::kLearner;
  if (remote_adversary) settings.answers_for_limits = Party::kAdversary;
  settings.two_remote_sides = remote_learner && remote_adversary;
  settings.adversary = opponent.name;
  settings.coordinates = opponent.labels->coordinates;

  LocalMatch match;
  match.opponent_ = std::move(opponent);
  match.memory_ = std::make_unique<MemoryAccount>(settings.limits.match_mib);
  const Game& game = match.adversary().game();
  if (remote_learner) {
    if (external == nullptr) return OnlyBuiltIns(settings.learner);
    OXO_ASSIGN_OR_RETURN(OpenedLearner opened, external->OpenLearner(game, settings));
    match.learner_ = std::move(opened.learner);
    settings.learner = std::move(opened.name);
  } else {
    OXO_ASSIGN_OR_RETURN(match.learner_, MakeLearner(settings.learner, game, settings.seed,
                                                     settings.limits, *match.memory_));
  }
  match.settings_ = std::move(settings);
  return match;
}

void LocalMatch::Finish(const MatchResult& result) {
  learner_->Finish(result);
  adversary().Finish(result);
}

MatchResult LocalMatch::Play(std::vector<MatchObserver*> observers, const std::atomic<bool>* stop) {
  return PlayMatch(settings_, *learner_, adversary(), {*memory_, std::move(observers), stop});
}

}  // namespace oxo
