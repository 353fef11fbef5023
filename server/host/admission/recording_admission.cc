#include "server/host/admission/recording_admission.h"

namespace oxo {

Status RecordedMatch::Start() {
  info_.allowance = allowance;
  StatusOr<std::unique_ptr<Recording>> begun = ledger_.Begin(settings, game, info_);
  if (begun.status().code() == StatusCode::kAlreadyExists) {
    return {StatusCode::kPermissionDenied, begun.status().message()};
  }
  OXO_ASSIGN_OR_RETURN(recording_, std::move(begun));
  return OkStatus();
}

StatusOr<MatchResult> RecordedMatch::Close(const MatchResult& result) {
  OXO_RETURN_IF_ERROR(recording_->Finish(result));
  return result;
}

StatusOr<std::string> RecordingAdmission::Authenticate(std::string_view token) {
  return authenticator_ != nullptr ? authenticator_->Authenticate(token)
                                   : inner_.Authenticate(token);
}

StatusOr<std::unique_ptr<AdmittedMatch>> RecordingAdmission::Admit(const MatchRequest& request) {
  ConcurrencyLimit::Slot slot;
  if (authenticator_ != nullptr) {
    OXO_ASSIGN_OR_RETURN(slot, authenticator_->match_slots().Take(request.entrant));
  }
  OXO_ASSIGN_OR_RETURN(const std::unique_ptr<AdmittedMatch> unrecorded, inner_.Admit(request));
  std::unique_ptr<AdmittedMatch> admitted = std::make_unique<RecordedMatch>(
      ledger_, MatchInfo{.remote = RemoteSides::Only(request.side), .entrant = request.entrant},
      std::move(slot));
  admitted->settings = unrecorded->settings;
  admitted->game = unrecorded->game;
  admitted->clock = unrecorded->clock;
  admitted->adversary = std::move(unrecorded->adversary);
  admitted->allowance = unrecorded->allowance;
  admitted->learner_seed = unrecorded->learner_seed;
  return admitted;
}

}  // namespace oxo
