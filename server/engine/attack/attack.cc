// The search is evolutionary. Its candidates differ in their number of phases and in choices that
// have no order, and a small change can move the regret far, so no optimiser over a box would fit.
#include "server/engine/attack/attack.h"

#include <chrono>
#include <deque>

#include "common/system/cores.h"
#include "server/engine/attack/description.h"
#include "server/engine/attack/population.h"
#include "server/engine/attack/trials.h"

namespace oxo {
namespace {

// Matches between one ranking and the next, unless a timed search has threads for more.
constexpr int64_t kBatch = 12;
// By this share of the search, candidates no longer come from the openers or from nothing.
constexpr double kExploration = 0.25;
// From this share on, telling a random learner's worst cases apart comes before finding more.
constexpr double kChoosing = 0.88;

// A script may have a phase for every round. Whether one is sure to fit in a strategy's file, and
// those of the population and of a batch in the memory of one match.
bool ScriptsFit(const Game& game, int64_t batch, const Limits& limits) {
  const auto file_bytes = static_cast<int64_t>(25 * game.dim() + 130) * (game.rounds + 20);
  const auto bytes = static_cast<int64_t>(sizeof(StrategyPhase) + 8 * game.dim()) * game.rounds;
  return file_bytes <= StrategyFileMib(limits) * kMebibyte &&
         bytes * (Population::kMostMembers + 2 * batch) <= limits.match_mib * kMebibyte;
}

class Search {
 public:
  Search(const Game& game, const LearnerFactory& learners, const AttackSettings& settings)
      : game_(game),
        settings_(settings),
        threads_(settings.jobs > 0 ? settings.jobs : UsableCores()),
        batch_(settings.matches > 0 ? kBatch : std::max(kBatch, 4 * threads_)),
        may_rehearse_(game.adversary_class != AdversaryClass::kFullyAdaptive &&
                      ScriptsFit(game, batch_, settings.limits)),
        random_(settings.seed, "attack's choices"),
        variation_(game, settings.seed),
        pool_(game, learners, settings.limits, threads_) {
    for (Phases& phases : variation_.Openers()) openers_.push_back(std::move(phases));
  }

  StatusOr<AttackReport> Run() {
    while (!Over() && !forfeited_) OXO_RETURN_IF_ERROR(PlayBatch());
    if (!forfeited_ && population_.empty()) return NothingFound();
    const Candidate& best = forfeited_ ? forfeited_->first : population_[0];
    AttackReport report = {.strategy = {game_, best.played()},
                           .description = Describe({game_, best.phases}, best.rehearsed),
                           .matches_searched = matches_};
    report.file_text = StrategyText(report.strategy, report.description);
    if (settings_.on_winner) OXO_RETURN_IF_ERROR(settings_.on_winner(report.file_text));
    if (forfeited_) {
      report.result = std::move(forfeited_->second);
    } else {
      OXO_RETURN_IF_ERROR(Measure(report));
    }
    return report;
  }

 private:
  bool Stopped() const { return settings_.stop != nullptr && *settings_.stop; }

  double Progress(size_t more_matches = 0) const {
    const std::chrono::duration<double> time = std::chrono::steady_clock::now() - start_;
    const double share = settings_.matches > 0
                             ? static_cast<double>(matches_ + more_matches) / settings_.matches
                             : time.count() / settings_.seconds;
    return std::min(share, 1.0);
  }

  bool Over() const { return Stopped() || (matches_ > 0 && Progress() >= 1); }

  Status NothingFound() const {
    if (Stopped()) return Error(StatusCode::kCancelled, "stopped before any match had finished");
    return first_failure_;
  }

  Candidate Propose(double progress) {
    // Against a learner that repeats itself, a script does all that a blind strategy could.
    const bool blind = population_.random() && random_.Uniform() < 0.5;
    Candidate candidate = {.rehearsed = may_rehearse_ && !blind};
    const bool exploring = progress < kExploration || population_.empty();
    // A slow learner may leave openers unplayed, and one of them may beat any refinement.
    if (!openers_.empty() && (exploring || random_.Uniform() < 0.75 - progress)) {
      candidate.phases = std::move(openers_.front());
      openers_.pop_front();
    } else if (population_.empty() || random_.Uniform() < (exploring ? 0.5 : 0.03)) {
      candidate.phases = variation_.Draw();
    } else {
      const Candidate& parent = population_.PickParent(random_, progress);
      const Candidate& other = population_.PickParent(random_, 0);
      candidate.phases = variation_.Vary(parent.phases, other.phases, progress);
      candidate.rehearsed = parent.rehearsed;
    }
    // Without the round's decision there is nothing to be 0 at.
    for (StrategyPhase& phase : candidate.phases) {
      phase.zeroed &= game_.adversary_class == AdversaryClass::kFullyAdaptive;
    }
    return candidate;
  }

  // Never settings_.seed, which is kept for the report.
  uint64_t NextSeed() {
    const uint64_t seed = random_.Bits() >> 11;
    return seed == settings_.seed ? NextSeed() : seed;
  }

  // Plays one match of each of a batch of candidates: new ones, rehearsed ones whose scripts have
  // yet to play, and kept ones whose rank is in doubt.
  Status PlayBatch() {
    const double progress = Progress();
    const auto size = static_cast<size_t>(
        settings_.matches > 0 ? std::min(batch_, settings_.matches - matches_) : batch_);
    std::vector<Candidate*> playing;
    const std::vector<size_t> in_doubt = population_.InDoubt(size / 3);
    const bool choosing = progress >= kChoosing && in_doubt.size() > 1;
    for (size_t i = 0; i < (choosing ? size : in_doubt.size()); ++i) {
      playing.push_back(&population_[in_doubt[i % in_doubt.size()]]);
    }
    std::vector<Candidate> newcomers = std::exchange(unscored_, {});
    newcomers.resize(std::min(newcomers.size(), size - playing.size()));
    while (playing.size() + newcomers.size() < size) newcomers.push_back(Propose(progress));
    for (Candidate& candidate : newcomers) playing.push_back(&candidate);

    std::vector<Trial> trials;
    for (const Candidate* candidate : playing) {
      const bool rehearsal = candidate->rehearsed && candidate->script.empty();
      trials.push_back(
          {.phases = rehearsal ? candidate->phases : candidate->played(),
           .seed = NextSeed(),
           .rehearsal = rehearsal,
           .wants_printed_bound = settings_.goal == AttackSettings::kShareOfPrintedBound});
    }
    pool_.Play(trials, [&](size_t over) {
      if (settings_.on_progress) {
        settings_.on_progress({matches_ + static_cast<int64_t>(over), Progress(over), best_score_});
      }
      return Stopped() || (settings_.matches <= 0 && matches_ + over > 0 && Progress() >= 1);
    });
    for (size_t i = 0; i < trials.size() && !forfeited_; ++i) {
      OXO_RETURN_IF_ERROR(Score(trials[i], *playing[i]));
    }
    for (Candidate& candidate : newcomers) {
      if (!candidate.scores.empty()) population_.Add(std::move(candidate));
    }
    unscored_ = population_.TakeUnscored();
    population_.Rank(progress);
    if (population_.empty()) return first_failure_;
    best_score_ = population_[0].mean();
    return OkStatus();
  }

  Status Score(Trial& trial, Candidate& candidate) {
    if (!trial.result) return OkStatus();
    OXO_ASSIGN_OR_RETURN(MatchResult result, *std::move(trial.result));
    ++matches_;
    if (trial.rehearsal) candidate.script = std::move(trial.script);
    if (result.verdict && result.verdict->party == Party::kLearner) {
      if (trial.rehearsal) CompleteScript(candidate);
      forfeited_ = {candidate, std::move(result)};
      return OkStatus();
    }
    const StatusOr<double> score = ScoreOf(result, trial.printed_bound);
    first_failure_.Update(score.status());
    if (!score.ok()) return OkStatus();
    candidate.scores.push_back(*score);
    candidate.counts_rehearsal |= trial.rehearsal;
    return OkStatus();
  }

  // Lets the script of a rehearsal that was cut short repeat its last move to the end.
  void CompleteScript(Candidate& candidate) const {
    candidate.rehearsed = !candidate.script.empty();
    int64_t missing = game_.rounds;
    for (const StrategyPhase& phase : candidate.script) missing -= phase.rounds;
    if (candidate.rehearsed) candidate.script.back().rounds += missing;
  }

  StatusOr<double> ScoreOf(const MatchResult& result, std::optional<double> printed_bound) const {
    if (result.verdict) {
      return Invalid("no match finished; the first ended in round {}: {}", result.verdict->round,
                     result.verdict->message);
    }
    if (!result.constants_proved) {
      return Invalid("the referee could not prove the constants of this game's losses");
    }
    if (settings_.goal == AttackSettings::kRegret) return *result.regret;
    const bool reported = settings_.goal == AttackSettings::kShareOfBound;
    const std::optional<double> bound = reported ? result.regret_bound : printed_bound;
    if (!bound) {
      return Invalid("{} has no {}; maximise its regret instead", Printable(result.learner),
                     reported ? "bound in this game" : "printed bound, which only adagrad has");
    }
    return *bound > 0 ? *result.regret / *bound : 0;
  }

  // Plays the winner on seeds that it was not chosen on.
  Status Measure(AttackReport& report) {
    std::vector<Trial> trials = {{.phases = report.strategy.phases,
                                  .seed = settings_.seed,
                                  .curve = true,
                                  .wants_printed_bound = true}};
    pool_.Play(trials, [](size_t /*over*/) { return false; });
    OXO_ASSIGN_OR_RETURN(report.result, std::move(trials[0].result).value_or(NothingFound()));
    if (!report.result.regret) return OkStatus();
    report.regrets = {*report.result.regret};
    report.printed_bound = trials[0].printed_bound;
    // The regret curve moves the comparator's search, and so the last digits of the regret.
    const double searched = population_[0].mean();
    const double fresh = ScoreOf(report.result, report.printed_bound).value_or(searched);
    report.random_learner =
        population_.random() || std::abs(fresh - searched) > 1e-6 * std::abs(searched);
    trials.clear();
    for (int64_t i = 1; report.random_learner && i < settings_.fresh_seeds; ++i) {
      trials.push_back({report.strategy.phases, NextSeed()});
    }
    pool_.Play(trials, [&](size_t /*over*/) { return Stopped(); });
    for (Trial& trial : trials) {
      if (!trial.result) continue;
      OXO_ASSIGN_OR_RETURN(MatchResult result, *std::move(trial.result));
      if (!result.regret) {
        report.result = std::move(result);
        report.regrets.clear();
        break;
      }
      report.regrets.push_back(*result.regret);
    }
    return OkStatus();
  }

  const Game& game_;
  const AttackSettings& settings_;
  const int64_t threads_;
  const int64_t batch_;
  const bool may_rehearse_;
  const std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  Random random_;
  Variation variation_;
  std::deque<Phases> openers_;
  Population population_;
  // Rehearsed candidates whose scripts play in the next batch.
  std::vector<Candidate> unscored_;
  int64_t matches_ = 0;
  std::optional<double> best_score_;
  // Why the first match that gave no score gave none.
  Status first_failure_;
  // The candidate against which the learner forfeited, and that match.
  std::optional<std::pair<Candidate, MatchResult>> forfeited_;
  TrialPool pool_;
};

}  // namespace

StatusOr<AttackReport> Attack(const Game& game, const LearnerFactory& learners,
                              const AttackSettings& settings) {
  if (settings.matches <= 0 && !(settings.seconds > 0)) {
    return Invalid("an attack needs a positive number of seconds or of matches");
  }
  OXO_RETURN_IF_ERROR(LegalLosses(game).CheckAny());
  return Search(game, learners, settings).Run();
}

}  // namespace oxo
