// A match that counts in a competition.
#pragma once

#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>

#include "server/host/admission/recording_admission.h"
#include "server/record/standings/competition.h"

namespace oxo {

// Where the two threads of a match between entrants meet. The learner's thread plays and stores the
// match. The adversary's hands over its player, and waits.
struct Handover {
  std::mutex mutex;  // guards the rest
  std::condition_variable changed;
  // From the learner's thread, in this order.
  std::optional<StatusOr<MatchSettings>> started;
  std::optional<MatchResult> result;
  bool learner_gone = false;
  // From the adversary's thread.
  Adversary* adversary = nullptr;
  bool adversary_gone = false;
};

struct RankedTerms {
  // Null for a match that counts in every phase.
  const Phase* phase = nullptr;
  // The side whose score is stored. In a league, where both are scored, it is absent.
  std::optional<Party> track = std::nullopt;
  // Kept until the match ends.
  std::vector<std::shared_ptr<void>> held = {};
  // Sees the result of a match that counts, once it is stored. May be empty.
  std::function<void(const MatchResult&)> on_stored = {};
  // Set if the adversary is an entrant too.
  std::shared_ptr<Handover> handover = nullptr;
};

class RankedMatch final : public RecordedMatch {
 public:
  // `ledger` and `competition` must outlive this object.
  RankedMatch(Ledger& ledger, const Competition& competition, MatchInfo info, RankedTerms terms)
      : RecordedMatch(ledger, std::move(info), nullptr),
        competition_(competition),
        terms_(std::move(terms)) {}
  ~RankedMatch() override;

  Status Start() override;
  MatchResult Play(Learner* learner, Adversary* remote_adversary, MatchContext context) override;
  StatusOr<MatchResult> Close(const MatchResult& played) override;

 private:
  Status CheckOpen() const;

  const Competition& competition_;
  const RankedTerms terms_;
};

// The adversary's side of a RankedMatch between two entrants.
class HandedOverMatch final : public AdmittedMatch {
 public:
  explicit HandedOverMatch(RankedTerms terms) : terms_(std::move(terms)) {}
  ~HandedOverMatch() override;

  Status Start() override;
  MatchResult Play(Learner* learner, Adversary* remote_adversary, MatchContext context) override;
  MatchObserver* observer() override { return nullptr; }
  StatusOr<MatchResult> Close(const MatchResult& result) override { return result; }

 private:
  const RankedTerms terms_;
};

}  // namespace oxo
