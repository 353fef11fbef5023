// Unranked matches on a competition's games. Nothing of them is stored, and nothing is withheld.
#pragma once

#include <atomic>
#include <chrono>
#include <map>
#include <memory>
#include <mutex>
#include <string>

#include "server/host/admission/concurrency_limit.h"
#include "server/host/competition/offer.h"

namespace oxo {

bool IsPracticeId(std::string_view assignment);

// Thread-safe.
class Practice {
 public:
  // `competition` and `ranked_running`, the number of ranked matches in play, must outlive this
  // object. `slots` is for all entrants together.
  static StatusOr<std::unique_ptr<Practice>> Open(const Competition& competition,
                                                  const Limits& limits, int64_t slots,
                                                  const std::atomic<int64_t>& ranked_running);

  // A rehearsal has each game once: those of a league if `league`, and else those of an entry.
  Offers List(const OfferRequest& request, bool league) const;
  // The match holds `slot` until it ends.
  StatusOr<std::unique_ptr<AdmittedMatch>> Admit(const MatchRequest& request,
                                                 ConcurrencyLimit::Slot slot);

  // Called by a practice match that has computed for this long. While ranked matches are in play,
  // it waits so that all practice together takes a small share of one core.
  void Pace(double processor_seconds);

 private:
  struct PracticeGame {
    Pairing pairing;
    // On the learner track.
    AdversaryRequest opponent = {};
    // Whether learners meet it only in a league.
    bool league_only = false;
  };

  Practice(const Competition& competition, const Limits& limits, int64_t slots,
           const std::atomic<int64_t>& ranked_running);
  StatusOr<PracticeGame> WithoutPrivateData(const Pairing& ranked) const;

  const Competition& competition_;
  const Limits limits_;
  const std::atomic<int64_t>& ranked_running_;
  std::map<std::string, PracticeGame, std::less<>> games_;
  ConcurrencyLimit own_slots_;
  ConcurrencyLimit all_slots_;
  std::mutex mutex_;
  std::chrono::steady_clock::time_point next_turn_;  // guarded by mutex_
};

}  // namespace oxo
