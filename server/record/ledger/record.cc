#include "server/record/ledger/record.h"

#include <absl/time/clock.h>
#include <absl/time/time.h>

#include "common/base/hash.h"

namespace oxo {

MatchResult AbortedResult(const MatchSettings& settings, std::string_view cause, const Game& game) {
  MatchResult result;
  result.match_id = settings.match_id;
  result.learner = settings.learner;
  result.adversary = settings.adversary;
  result.game = game;
  result.verdict = {Party::kServer, 0, std::string(rule::kAborted), std::string(cause)};
  result.seed = settings.seed;
  result.seed_salt = settings.seed_salt;
  if (!settings.seed_salt.empty()) {
    result.seed_commitment = SeedCommitment(settings.seed, settings.seed_salt);
  }
  result.adversary_seed = settings.adversary_seed;
  return result;
}

void WithholdSeeds(MatchResult& result) {
  result.seed.reset();
  result.seed_salt.clear();
  result.adversary_seed.reset();
}

void Withhold(MatchResult& result) {
  WithholdSeeds(result);
  result.comparator_point.clear();
  // These tell of a game's data, or of how a learner answered it.
  result.warnings.clear();
  result.next_weights.clear();
  result.assets.clear();
  result.best_asset.reset();
  result.best_asset_wealth.reset();
  result.wealth_curve.clear();
  if (result.verdict) {
    result.verdict->message = "the details are withheld until the competition closes";
    result.verdict->witness.clear();
  }
}

int64_t NowMillis() { return absl::ToUnixMillis(absl::Now()); }

std::string FormatMillis(int64_t millis) {
  return absl::FormatTime("%Y-%m-%dT%H:%M:%E3SZ", absl::FromUnixMillis(millis),
                          absl::UTCTimeZone());
}

}  // namespace oxo
