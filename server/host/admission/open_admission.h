// Open play: anyone may play anything, and nothing is kept.
#pragma once

#include <optional>

#include "server/host/admission/match_admission.h"

namespace oxo {

class OpenAdmission final : public MatchAdmission {
 public:
  // With a seed, every match has exactly that one, as in `oxo play --seed`. Without, each has its
  // own, which is secret until the result.
  OpenAdmission(const Limits& limits, const ClockSettings& clock, std::optional<uint64_t> seed)
      : limits_(limits), clock_(clock), seed_(seed) {}

  StatusOr<std::string> Authenticate(std::string_view /*token*/) override { return ""; }
  StatusOr<std::unique_ptr<AdmittedMatch>> Admit(const MatchRequest& request) override;

 private:
  Status AdmitAdversary(const MatchRequest& request, AdmittedMatch& admitted) const;
  Status AdmitLearner(const MatchRequest& request, AdmittedMatch& admitted) const;

  const Limits limits_;
  const ClockSettings clock_;
  const std::optional<uint64_t> seed_;
};

}  // namespace oxo
