#include "server/engine/attack/trials.h"

#include <chrono>

#include "server/engine/learners/printed_bound.h"

namespace oxo {
namespace {

// Sums, for each coordinate, the squared gradients of described losses at the decisions.
class GradientSquares final : public MatchObserver {
 public:
  explicit GradientSquares(size_t dim) : gradient_(dim), sums_(dim) {}

  Status OnRound(const RoundRecord& record) override {
    std::get<Loss>(record.handle).Gradient(record.decision, gradient_);
    for (size_t i = 0; i < sums_.size(); ++i) sums_[i] += gradient_[i] * gradient_[i];
    return OkStatus();
  }
  View sums() const { return sums_; }

 private:
  Vector gradient_;
  Vector sums_;
};

bool LearnerFailed(const Trial& trial) {
  if (!trial.result) return false;
  if (!trial.result->ok()) return true;
  const std::optional<Verdict>& verdict = (*trial.result)->verdict;
  return verdict && verdict->party == Party::kLearner;
}

}  // namespace

TrialPool::TrialPool(const Game& game, const LearnerFactory& learners, const Limits& limits,
                     int64_t threads)
    : game_(game), learners_(learners), limits_(limits) {
  for (int64_t i = 0; i < threads; ++i) threads_.emplace_back(&TrialPool::Work, this);
}

TrialPool::~TrialPool() {
  {
    const std::lock_guard lock(mutex_);
    closing_ = true;
  }
  work_ready_.notify_all();
  for (std::thread& thread : threads_) thread.join();
}

void TrialPool::Play(std::span<Trial> trials, const std::function<bool(size_t)>& give_up) {
  stop_ = give_up(0);
  std::unique_lock lock(mutex_);
  batch_ = trials;
  started_ = over_ = 0;
  learner_failed_ = false;
  work_ready_.notify_all();
  while (!batch_over_.wait_for(lock, std::chrono::milliseconds(50),
                               [&] { return over_ == batch_.size(); })) {
    const size_t over = over_;
    lock.unlock();
    if (give_up(over)) stop_ = true;
    lock.lock();
  }
}

void TrialPool::Work() {
  const LearnerMaker maker = learners_(&stop_);
  std::unique_lock lock(mutex_);
  while (true) {
    work_ready_.wait(lock, [&] { return closing_ || started_ < batch_.size(); });
    if (closing_) return;
    Trial& trial = batch_[started_++];
    const bool wanted = !learner_failed_;
    lock.unlock();
    if (!stop_ && wanted) PlayOne(maker, trial);
    // A match that was cut short says nothing of the learner.
    if (stop_ && trial.result && !(trial.result->ok() && (*trial.result)->regret)) {
      trial.result.reset();
    }
    lock.lock();
    learner_failed_ |= LearnerFailed(trial);
    if (++over_ == batch_.size()) batch_over_.notify_one();
  }
}

void TrialPool::PlayOne(const LearnerMaker& maker, Trial& trial) const {
  MatchSettings settings = {.adversary = "strategy",
                            .adversary_seed = AdversarySeed(trial.seed),
                            .seed = trial.seed,
                            .limits = limits_,
                            .curve = trial.curve};
  MemoryAccount memory(limits_.match_mib);
  const StatusOr<std::unique_ptr<Learner>> learner = maker(game_, settings, memory);
  if (!learner.ok()) {
    trial.result = learner.status();
    return;
  }
  Strategy strategy = {game_, trial.phases};
  if (trial.rehearsal) strategy.game.adversary_class = AdversaryClass::kFullyAdaptive;
  const auto adversary =
      PlayStrategy(std::move(strategy), trial.rehearsal ? &trial.script : nullptr);
  GradientSquares squares(game_.dim());
  MatchContext context = {memory, {}, &stop_};
  // Another program may give itself a built-in learner's name.
  const bool printed = trial.wants_printed_bound && settings.answers_for_limits == Party::kServer;
  if (printed) context.observers.push_back(&squares);
  MatchResult result = PlayMatch(settings, **learner, *adversary, context);
  if (printed) {
    const StatusOr<double> bound = PrintedAdagradBound(settings.learner, game_, squares.sums());
    if (bound.ok()) trial.printed_bound = *bound;
  }
  if (trial.rehearsal) {
    result.game = game_;
    result.game_value.reset();
  }
  (*learner)->Finish(result);
  trial.result = std::move(result);
}

}  // namespace oxo
