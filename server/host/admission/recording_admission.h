// Open play with a ledger.
#pragma once

#include <memory>

#include "server/host/admission/match_admission.h"
#include "server/host/admission/token_authenticator.h"
#include "server/record/ledger/ledger.h"

namespace oxo {

// A match that is kept in `ledger`, which must outlive this object.
class RecordedMatch : public AdmittedMatch {
 public:
  RecordedMatch(Ledger& ledger, MatchInfo info, ConcurrencyLimit::Slot slot)
      : ledger_(ledger), info_(std::move(info)), slot_(std::move(slot)) {}

  Status Start() override;
  MatchObserver* observer() override { return recording_.get(); }
  StatusOr<MatchResult> Close(const MatchResult& result) override;

 protected:
  const MatchInfo& info() const { return info_; }
  Recording& recording() { return *recording_; }

 private:
  Ledger& ledger_;
  MatchInfo info_;
  ConcurrencyLimit::Slot slot_;
  std::unique_ptr<Recording> recording_;
};

// Admits what `inner` admits, and keeps each match in `ledger`. With an `authenticator`, it admits
// only the holders of tokens. The three arguments must outlive this object.
class RecordingAdmission final : public MatchAdmission {
 public:
  RecordingAdmission(MatchAdmission& inner, Ledger& ledger, TokenAuthenticator* authenticator)
      : inner_(inner), ledger_(ledger), authenticator_(authenticator) {}

  StatusOr<std::string> Authenticate(std::string_view token) override;
  StatusOr<std::unique_ptr<AdmittedMatch>> Admit(const MatchRequest& request) override;

 private:
  MatchAdmission& inner_;
  Ledger& ledger_;
  TokenAuthenticator* const authenticator_;
};

}  // namespace oxo
