#include "server/host/competition/practice.h"

#include <algorithm>
#include <ctime>
#include <thread>

#include "server/host/competition/house.h"
#include "server/host/competition/synthetic_examples.h"

namespace oxo {
namespace {

using Clock = std::chrono::steady_clock;

constexpr std::string_view kPracticePrefix = "practice/";
constexpr std::string_view kRehearsalPrefix = "rehearsal/";
// For one entrant, so that a few cannot take all the room for practice.
constexpr int64_t kSlotsEach = 4;
constexpr double kShareOfCore = 0.05;
constexpr int64_t kRoundsBetweenPauses = 16;
// A rehearsal ends once it has both played this share of its rounds and lasted this long.
constexpr int64_t kRehearsalDivisor = 5;
constexpr std::chrono::milliseconds kRehearsalTime(500);

double ThreadSeconds() {
  timespec now = {};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

class PracticeMatch final : public AdmittedMatch, private MatchObserver {
 public:
  PracticeMatch(Practice& practice, bool rehearsal, std::vector<ConcurrencyLimit::Slot> slots)
      : practice_(practice), rehearsal_(rehearsal), slots_(std::move(slots)) {}

  Status Start() override { return OkStatus(); }
  MatchObserver* observer() override { return this; }
  StatusOr<MatchResult> Close(const MatchResult& result) override {
    Pace();
    return result;
  }

 private:
  Status OnRound(const RoundRecord& record) override {
    if (record.round % kRoundsBetweenPauses == 0) Pace();
    const bool seen_enough = rehearsal_ && record.round < game.rounds &&
                             record.round * kRehearsalDivisor >= game.rounds &&
                             Clock::now() - started_ >= kRehearsalTime;
    return seen_enough ? Error(StatusCode::kCancelled, "the rehearsal has passed") : OkStatus();
  }

  void Pace() {
    const double now = ThreadSeconds();
    practice_.Pace(now - std::exchange(paced_seconds_, now));
  }

  Practice& practice_;
  const bool rehearsal_;
  const std::vector<ConcurrencyLimit::Slot> slots_;
  const Clock::time_point started_ = Clock::now();
  // Each match has a new thread, so its processor time starts at 0.
  double paced_seconds_ = 0;
};

}  // namespace

bool IsPracticeId(std::string_view assignment) {
  return assignment.starts_with(kPracticePrefix) || assignment.starts_with(kRehearsalPrefix);
}

Practice::Practice(const Competition& competition, const Limits& limits, int64_t slots,
                   const std::atomic<int64_t>& ranked_running)
    : competition_(competition),
      limits_(limits),
      ranked_running_(ranked_running),
      own_slots_(kSlotsEach, "practice matches"),
      all_slots_(slots, "practice matches") {}

StatusOr<Practice::PracticeGame> Practice::WithoutPrivateData(const Pairing& ranked) const {
  AdversaryRequest request = RequestFor(ranked, limits_);
  request.data = ranked.practice_data;
  if (!request.data.empty()) {
    request.dim = request.rounds = 0;
  } else {
    // The other options say how to read the file.
    OXO_ASSIGN_OR_RETURN(Spec spec, ParseSpec(ranked.opponent));
    std::erase_if(spec.options, [](const auto& option) {
      return option.first != "loss" && option.first != "radius" && option.first != "fee";
    });
    request.spec = spec.ToString();
    if (spec.name == "regression") {
      request.table = std::make_shared<const NumberTable>(SyntheticExamples(ranked.game, limits_));
      request.dim = 0;
    } else if (spec.name != "market") {
      request = RequestFor("steepest", ranked.game, limits_);
    }
  }
  OXO_ASSIGN_OR_RETURN(const BuiltInAdversary made, MakeHouseAdversary(request, 0));
  return PracticeGame{{Party::kLearner, ranked.game_name, made.adversary->game(), made.name,
                       ranked.allowance, request.data, made.labels->hash},
                      request};
}

StatusOr<std::unique_ptr<Practice>> Practice::Open(const Competition& competition,
                                                   const Limits& limits, int64_t slots,
                                                   const std::atomic<int64_t>& ranked_running) {
  std::unique_ptr<Practice> practice(new Practice(competition, limits, slots, ranked_running));
  for (const auto& [id, pairing] : competition.pairings) {
    PracticeGame& game = practice->games_[id] = {pairing, RequestFor(pairing, limits)};
    if (pairing.data.empty()) continue;
    OXO_ASSIGN_OR_RETURN(game, practice->WithoutPrivateData(pairing));
  }
  if (!competition.HasLeague()) return practice;
  for (const auto& [name, league] : competition.league_games) {
    for (const HousePlayer& house : league.house) {
      if (house.board.track != Party::kAdversary) continue;
      for (const auto& [feedback, allowance] : competition.league_feedback) {
        const Pairing pairing = {Party::kLearner, name, league.game, house.spec, allowance};
        practice->games_[pairing.Id()] = {pairing, RequestFor(house.spec, league.game, limits),
                                          true};
      }
    }
  }
  return practice;
}

Offers Practice::List(const OfferRequest& request, bool league) const {
  const bool rehearsal = request.purpose == OfferRequest::kRehearsal;
  Offers offers = {.matches_at_once = kSlotsEach};
  for (const auto& [id, game] : games_) {
    const Pairing& pairing = game.pairing;
    const auto same_game = [&](const Offer& other) {
      return other.pairing->game == pairing.game &&
             BoardKey::Of(*other.pairing) == BoardKey::Of(pairing);
    };
    const bool in_phase = pairing.track == Party::kAdversary || game.league_only == league;
    if (!request.Selects(BoardKey::Of(pairing)) ||
        (rehearsal && (!in_phase || std::ranges::any_of(offers.matches, same_game)))) {
      continue;
    }
    offers.matches.push_back(
        {std::string(rehearsal ? kRehearsalPrefix : kPracticePrefix) + id, &pairing});
  }
  return offers;
}

StatusOr<std::unique_ptr<AdmittedMatch>> Practice::Admit(const MatchRequest& request,
                                                         ConcurrencyLimit::Slot slot) {
  const std::string& id = request.assignment;
  const auto found = games_.find(id.substr(id.find('/') + 1));
  if (found == games_.end()) {
    return Error(StatusCode::kNotFound, "the competition has no assignment '{}'", Printable(id));
  }
  const auto& [pairing, opponent, league_only] = found->second;
  OXO_RETURN_IF_ERROR(CheckRequest(request, pairing));
  OXO_ASSIGN_OR_RETURN(ConcurrencyLimit::Slot own, own_slots_.Take(request.entrant));
  StatusOr<ConcurrencyLimit::Slot> shared = all_slots_.Take("");
  if (!shared.ok()) {
    return Error(StatusCode::kAborted,
                 "the server's room for practice is full (--max-practice); try again later");
  }
  std::unique_ptr<AdmittedMatch> match = std::make_unique<PracticeMatch>(
      *this, id.starts_with(kRehearsalPrefix),
      std::vector{std::move(slot), std::move(own), *std::move(shared)});
  SetTerms(competition_, pairing, request.name, limits_, *match);
  Identify(match->settings);
  if (pairing.track == Party::kLearner) {
    OXO_RETURN_IF_ERROR(SetHouseAdversary(opponent, pairing, *match));
  }
  return match;
}

void Practice::Pace(double processor_seconds) {
  if (ranked_running_ == 0) return;
  std::unique_lock lock(mutex_);
  const Clock::time_point turn = next_turn_ =
      std::max(next_turn_, Clock::now()) +
      std::chrono::duration_cast<Clock::duration>(
          std::chrono::duration<double>(processor_seconds / kShareOfCore));
  lock.unlock();
  while (ranked_running_ > 0 && Clock::now() < turn) {
    std::this_thread::sleep_until(std::min(turn, Clock::now() + std::chrono::milliseconds(100)));
  }
  lock.lock();
  if (ranked_running_ == 0) next_turn_ = {};
}

}  // namespace oxo
