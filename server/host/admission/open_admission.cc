#include "server/host/admission/open_admission.h"

#include "common/base/random.h"
#include "server/engine/learners/table.h"

namespace oxo {
namespace {

class UnrecordedMatch final : public AdmittedMatch {
 public:
  Status Start() override { return OkStatus(); }
  MatchObserver* observer() override { return nullptr; }
  StatusOr<MatchResult> Close(const MatchResult& result) override { return result; }
};

}  // namespace

StatusOr<std::unique_ptr<AdmittedMatch>> OpenAdmission::Admit(const MatchRequest& request) {
  if (!request.assignment.empty()) {
    return Error(StatusCode::kNotFound,
                 "this server runs no competition, so it has no assignments");
  }
  std::unique_ptr<AdmittedMatch> admitted = std::make_unique<UnrecordedMatch>();
  admitted->clock = clock_;
  admitted->settings = {.seed = seed_.value_or(request.seed.value_or(SecretSeed())),
                        .limits = limits_};
  Identify(admitted->settings);
  OXO_RETURN_IF_ERROR(request.side == Party::kAdversary ? AdmitAdversary(request, *admitted)
                                                        : AdmitLearner(request, *admitted));
  return admitted;
}

Status OpenAdmission::AdmitAdversary(const MatchRequest& request, AdmittedMatch& admitted) const {
  if (!request.game) return Invalid("the Hello needs a game");
  if (request.learner.empty()) return Invalid("the Hello must name a learner, such as qons");
  admitted.game = *request.game;
  admitted.settings.adversary = request.name;
  OXO_ASSIGN_OR_RETURN(admitted.settings.learner, CheckLearnerSpec(request.learner));
  return OkStatus();
}

Status OpenAdmission::AdmitLearner(const MatchRequest& request, AdmittedMatch& admitted) const {
  MatchSettings& settings = admitted.settings;
  settings.adversary_seed = AdversarySeed(request.seed.value_or(settings.seed));
  // MakeAdversary dials nothing, and reads no file unless it is given one.
  OXO_ASSIGN_OR_RETURN(BuiltInAdversary house, MakeAdversary({.spec = request.adversary,
                                                              .dim = request.dim,
                                                              .rounds = request.rounds,
                                                              .seed = *settings.adversary_seed,
                                                              .limits = limits_}));
  admitted.learner_seed = LearnerSeed(request.seed.value_or(settings.seed));
  settings.coordinates = house.labels->coordinates;
  settings.learner = request.name;
  settings.adversary = house.name;
  admitted.game = house.adversary->game();
  admitted.adversary = std::move(house.adversary);
  admitted.allowance = request.allowance;
  return OkStatus();
}

}  // namespace oxo
