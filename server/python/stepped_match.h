// A match between any mix of built-in and Python players, which runs until it needs Python.
#pragma once

#include <atomic>
#include <optional>

#include "server/engine/referee/local_match.h"
#include "server/python/exchange.h"

namespace oxo {

struct MatchOrder {
  // A built-in learner's spec, or the terms of a Python learner.
  std::variant<std::string, LearnerTerms> learner;
  // With `adversary_game` the adversary is in Python, and `request.spec` is only its name.
  AdversaryRequest request;
  std::optional<Game> adversary_game;
  // As `oxo play --seed`.
  uint64_t seed = 1;
  // Absent: yes, unless the game is past the limit on dimension, as only one on sparse data can be.
  std::optional<bool> keep_decisions = std::nullopt;
};

class SteppedMatch final : private MatchObserver, private ExternalPlayers {
 public:
  // Fails if a player cannot be made or does not fit the game. Nothing is played until the first
  // switch of the exchange's coroutine.
  static StatusOr<std::unique_ptr<SteppedMatch>> Prepare(MatchOrder order);
  // Abandons the match if it is under way.
  ~SteppedMatch() override;

  const std::shared_ptr<Exchange>& exchange() const { return exchange_; }
  const LocalMatch& match() const { return match_; }
  // From any thread: aborts the match soon.
  void Stop() { stop_ = true; }

  // Once, at the end of the first round after this long, the referee will need kResumption.
  void PauseAfter(double seconds);

  // An entry for each completed round.
  const Vector& losses() const { return losses_; }
  // A row for each completed round, which never moves. Null unless the order asked for decisions.
  const std::shared_ptr<double>& decisions() const { return decisions_; }
  // Once the exchange needs nothing more.
  const MatchResult& result() const { return result_; }

 private:
  explicit SteppedMatch(MatchOrder order);

  Status OnRound(const RoundRecord& record) override;
  StatusOr<BuiltInAdversary> OpenAdversary(const AdversaryRequest& request,
                                           const MatchSettings& settings) override;
  StatusOr<OpenedLearner> OpenLearner(const Game& game, const MatchSettings& settings) override;

  MatchOrder order_;
  const std::shared_ptr<Exchange> exchange_;
  LocalMatch match_;
  std::atomic<bool> stop_ = false;
  std::optional<double> pause_at_;
  std::shared_ptr<double> decisions_;
  Vector losses_;
  MatchResult result_;
};

}  // namespace oxo
