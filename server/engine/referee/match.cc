#include "server/engine/referee/match.h"

#include <algorithm>
#include <cmath>
#include <ctime>
#include <deque>
#include <new>
#include <utility>

#include "common/base/hash.h"
#include "common/base/sparse_limits.h"
#include "common/game/solved_game.h"
#include "server/engine/referee/loss_checks.h"
#include "server/engine/referee/metered_oracle.h"
#include "server/engine/referee/portfolio.h"
#include "server/engine/referee/scorer.h"
#include "server/engine/referee/witness_search.h"

namespace oxo {
namespace {

double Seconds(clockid_t clock) {
  timespec now = {};
  clock_gettime(clock, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

// About what a handle takes while it waits for its round.
int64_t BytesOf(const Handle& handle) {
  size_t bytes = sizeof(Handle);
  if (const Loss* loss = std::get_if<Loss>(&handle)) {
    for (const Ridge* ridge : RidgesOf(*loss)) {
      bytes += sizeof(Ridge) + sizeof(double) * ridge->a.size() +
               (ridge->indices ? sizeof(uint32_t) * ridge->indices->size() : 0);
    }
    for (const auto& [centre, transform, weight] : loss->quadratics) {
      bytes += sizeof(Quadratic) + sizeof(double) * (centre.size() + transform.data().size());
    }
    bytes += sizeof(Maximum) * loss->maxima.size();
  }
  // A vector that grew may have twice the room that it uses.
  return static_cast<int64_t>(2 * bytes);
}

class Match {
 public:
  Match(const MatchSettings& settings, Learner& learner, Adversary& adversary,
        const MatchContext& context)
      : settings_(settings),
        context_(context),
        learner_(learner),
        adversary_(adversary),
        game_(adversary.game()),
        random_(settings.seed, "referee"),
        oracle_(game_, learner.allowance(), settings.seed, settings.limits, context.memory),
        channel_(adversary, settings.limits),
        audit_(channel_, random_, context.memory),
        scorer_(game_, audit_, context.memory, [this] { return Proceed(); }) {
    if (game_.portfolio) portfolio_.emplace(game_, settings.curve);
  }

  ~Match() { context_.memory.Release(charged_); }
  Match(const Match&) = delete;
  Match& operator=(const Match&) = delete;

  MatchResult Play() {
    Status status;
    try {
      status = PlayRounds();
    } catch (const std::bad_alloc&) {
      status = Error(StatusCode::kUnavailable, "the machine is out of memory");
    }
    result_.match_id = settings_.match_id;
    result_.learner = settings_.learner;
    result_.adversary = settings_.adversary;
    result_.game = game_;
    result_.game_value = GameValue(game_);
    result_.seed = settings_.seed;
    result_.seed_salt = settings_.seed_salt;
    if (!settings_.seed_salt.empty()) {
      result_.seed_commitment = SeedCommitment(settings_.seed, settings_.seed_salt);
    }
    result_.adversary_seed = settings_.adversary_seed;
    result_.learner_loss = scorer_.learner_loss();
    result_.warnings = learner_.Warnings();
    oracle_.Report(result_);
    if (status.ok()) {
      result_.status = MatchStatus::kFinished;
      result_.certified = !any_opaque_;
      result_.constants_proved = all_proved_ && !any_opaque_;
      ReportFigures();
    } else {
      Stop(status);
    }
    return std::move(result_);
  }

 private:
  void ReportFigures() {
    if (game_.classification && examples_ == game_.rounds) {
      result_.accuracy = static_cast<double>(labelled_rightly_) / static_cast<double>(examples_);
    }
    if (!portfolio_) return;
    portfolio_->Report(result_);
    Vector next = learner_.NextDecision();
    if (AllFinite(next)) result_.next_weights = std::move(next);
    const auto named = [](const std::string& name) { return !name.empty(); };
    if (std::ranges::any_of(settings_.coordinates, named)) result_.assets = settings_.coordinates;
  }

  // `loss` is null if it is opaque.
  void TrackFigures(const Loss* loss, double paid) {
    if (portfolio_) portfolio_->AddRound(decision_, loss, paid);
    if (game_.classification && loss != nullptr && loss->ridges.size() == 1) {
      ++examples_;
      labelled_rightly_ += loss->ridges[0].Argument(decision_) > 0 ? 1 : 0;
    }
  }

  void Stop(const Status& status) {
    Verdict verdict = {Party::kServer, 0, std::string(rule::kAborted), Message(status)};
    if (std::optional<Verdict> carried = VerdictOf(status)) {
      verdict = *std::move(carried);
    } else if (status.code() == StatusCode::kResourceExhausted) {
      const bool shared_cause = settings_.two_remote_sides && (out_of_time_ || query_failed_);
      verdict.party = shared_cause ? Party::kServer : settings_.answers_for_limits;
      verdict.rule = rule::kLimit;
    }
    if (verdict.round == 0) verdict.round = round_;
    result_.status =
        verdict.party == Party::kServer ? MatchStatus::kAborted : MatchStatus::kForfeited;
    result_.verdict = std::move(verdict);
    result_.comparator_loss = result_.comparator_gap = result_.regret = std::nullopt;
    result_.wealth = result_.comparator_wealth = std::nullopt;
  }

  Status Proceed() {
    if (context_.stop != nullptr && *context_.stop) {
      return Error(StatusCode::kCancelled, "the match was stopped before its end");
    }
    // The coarse clock is nearly free, and a thread cannot compute for longer than it has lived.
    const double limit = settings_.limits.compute_seconds;
    if (Seconds(CLOCK_MONOTONIC_COARSE) - started_ <= limit ||
        Seconds(CLOCK_THREAD_CPUTIME_ID) - started_cpu_ <= limit) {
      return OkStatus();
    }
    out_of_time_ = true;
    return OverLimit("the match used more than {} s of processor time (--max-compute-seconds)",
                     limit);
  }

  bool Scorable() const { return settings_.probe_opaque || !any_opaque_; }

  // Within Limits::dim, the vectors of a match and one Hessian are too small to count.
  Status ChargeForDimension() {
    const auto dim = static_cast<int64_t>(game_.dim());
    if (dim <= settings_.limits.dim) return OkStatus();
    OXO_RETURN_IF_ERROR(Charge(dim * kBytesPerCoordinate, fmt::format("{} coordinates", dim)));
    if (learner_.allowance().feedback != Feedback::kHessians) return OkStatus();
    const double bytes = 2 * sizeof(double) * std::pow(static_cast<double>(dim), 2);
    return Charge(static_cast<int64_t>(std::min(bytes, 1e18)), "a Hessian for the learner");
  }

  Status Charge(int64_t bytes, std::string_view what) {
    OXO_RETURN_IF_ERROR(context_.memory.Charge(bytes, what));
    charged_ += bytes;
    return OkStatus();
  }

  Status PlayRounds() {
    OXO_RETURN_IF_ERROR(ChargeForDimension());
    while (round_ < game_.rounds) {
      ++round_;
      OXO_RETURN_IF_ERROR(Proceed());
      OXO_RETURN_IF_ERROR(PlayRound());
      result_.rounds = round_;
      const bool on_curve = round_ == game_.rounds || (settings_.curve && IsCurveRound(round_));
      if (!on_curve || !Scorable()) continue;
      OXO_ASSIGN_OR_RETURN(CurvePoint point, scorer_.Score(round_));
      point.regret_bound = learner_.RegretBound();
      result_.curve.push_back(point);
    }
    if (Scorable()) {
      OXO_ASSIGN_OR_RETURN(const Vector opaque_values, scorer_.Close(result_));
      if (any_opaque_) {
        OXO_RETURN_IF_ERROR(
            Notify([&](MatchObserver& o) { return o.OnOpaqueComparator(opaque_values); }));
      }
    }
    result_.regret_bound = learner_.RegretBound();
    return OkStatus();
  }

  // An observer's trouble, such as a full disk, is the server's fault whatever its code.
  template <typename Tell>
  Status Notify(const Tell& tell) const {
    for (MatchObserver* observer : context_.observers) {
      const Status status = tell(*observer);
      if (status.ok()) continue;
      return VerdictOf(status) ? status : Status(StatusCode::kUnavailable, status.message());
    }
    return OkStatus();
  }

  Status PlayRound() {
    OXO_ASSIGN_OR_RETURN(const View chosen, learner_.Decide(round_));
    OXO_RETURN_IF_ERROR(CheckLearnerPoint("decision", chosen, game_.set, 0));
    if (game_.adversary_class == AdversaryClass::kAdaptive) previous_.swap(decision_);
    decision_.assign(chosen.begin(), chosen.end());

    OXO_ASSIGN_OR_RETURN(Handle handle, NextHandle());
    if (std::holds_alternative<OpaqueHandle>(handle)) return PlayOpaque(handle);
    return PlayDescribed(handle);
  }

  // The class is enforced here: the adversary is shown nothing else.
  StatusOr<Handle> NextHandle() {
    if (game_.adversary_class == AdversaryClass::kFullyAdaptive) {
      return adversary_.Choose(round_, decision_);
    }
    if (game_.adversary_class == AdversaryClass::kAdaptive) {
      return adversary_.Choose(round_, previous_);
    }
    if (waiting_.empty()) return adversary_.Choose(round_, {});
    Handle handle = std::move(waiting_.front());
    waiting_.pop_front();
    return handle;
  }

  // Questions to an opaque handle reveal decisions. So before the first, an oblivious adversary
  // must hand over all its losses, and every handle is pinned before its round's decision is shown.
  Status Commit(uint64_t id) {
    std::vector<uint64_t> ids = {id};
    if (game_.adversary_class == AdversaryClass::kOblivious) {
      if (any_opaque_) return OkStatus();
      for (int64_t round = round_ + 1; round <= game_.rounds; ++round) {
        OXO_RETURN_IF_ERROR(Proceed());
        OXO_ASSIGN_OR_RETURN(Handle handle, adversary_.Choose(round, {}));
        OXO_RETURN_IF_ERROR(Charge(BytesOf(handle), "keeping the losses sent ahead"));
        if (const auto* opaque = std::get_if<OpaqueHandle>(&handle)) ids.push_back(opaque->id);
        waiting_.push_back(std::move(handle));
      }
    }
    return settings_.probe_opaque ? audit_.AskAtAnchors(ids) : OkStatus();
  }

  Status Reject(const Handle& handle, Status status) const {
    for (MatchObserver* observer : context_.observers) {
      observer->OnRejected(round_, decision_, handle);
    }
    return status;
  }

  Status UpdateLearner() {
    Status status = learner_.Update(round_, oracle_);
    query_failed_ = !status.ok();
    return status;
  }

  Status PlayDescribed(Handle& handle) {
    Loss& loss = std::get<Loss>(handle);
    const StatusOr<bool> proved = CheckLoss(loss, game_, settings_.limits, decision_, random_);
    if (!proved.ok()) return Reject(handle, proved.status());
    all_proved_ &= *proved;
    if (Status wall = StepOffWall(loss, game_, decision_); !wall.ok()) {
      return Reject(handle, std::move(wall));
    }

    const double constant = std::exchange(loss.constant, 0);
    const double variable = loss.Value(decision_);
    loss.constant = constant;
    if (Status size = CheckMagnitude(std::abs(variable), game_); !size.ok()) {
      return Reject(handle, std::move(size));
    }
    DescribedFunction function(loss);
    oracle_.Open(function, variable + constant);
    OXO_RETURN_IF_ERROR(UpdateLearner());
    OXO_RETURN_IF_ERROR(scorer_.Keep(loss));
    OXO_RETURN_IF_ERROR(Record(handle, variable + constant, {}));
    scorer_.Pay(variable, constant);
    TrackFigures(&loss, variable + constant);
    return OkStatus();
  }

  Status PlayOpaque(const Handle& handle) {
    if (!settings_.allow_opaque) {
      return Reject(handle, Forfeit(Party::kAdversary, rule::kOpaqueForbidden,
                                    "this match takes described losses only"));
    }
    const auto opaque = std::get<OpaqueHandle>(handle);
    OXO_RETURN_IF_ERROR(Commit(opaque.id));
    any_opaque_ = true;
    OpaqueFunction function(channel_, opaque, context_.memory, !context_.observers.empty());
    OXO_ASSIGN_OR_RETURN(const Answer paid, function.Pay(decision_));
    if (settings_.probe_opaque) {
      OXO_RETURN_IF_ERROR(audit_.RecordPayment(round_, opaque, paid.point, paid.value));
      function.set_listener(
          [this](const Answer& answer) { return audit_.CheckLearnerAnswer(answer); });
    }
    oracle_.Open(function, paid.value);
    OXO_RETURN_IF_ERROR(UpdateLearner());
    result_.simulator_evaluations += function.evaluations() - 1 - oracle_.round_points();
    OXO_RETURN_IF_ERROR(Record(handle, paid.value, function.calls()));
    scorer_.Pay(paid.value, 0);
    TrackFigures(nullptr, paid.value);
    return OkStatus();
  }

  Status Record(const Handle& handle, double paid, std::span<const OpaqueCall> calls) const {
    const RoundRecord record = {round_, decision_, handle, paid, oracle_.round_queries(), calls};
    return Notify([&](MatchObserver& observer) { return observer.OnRound(record); });
  }

  const MatchSettings& settings_;
  const MatchContext& context_;
  Learner& learner_;
  Adversary& adversary_;
  const Game& game_;
  const double started_ = Seconds(CLOCK_MONOTONIC_COARSE);
  const double started_cpu_ = Seconds(CLOCK_THREAD_CPUTIME_ID);

  Random random_;
  MeteredOracle oracle_;
  OpaqueChannel channel_;
  OpaqueAudit audit_;
  Scorer scorer_;
  std::optional<PortfolioTracker> portfolio_;
  int64_t examples_ = 0;
  int64_t labelled_rightly_ = 0;

  int64_t round_ = 0;
  Vector decision_;
  Vector previous_;
  std::deque<Handle> waiting_;
  int64_t charged_ = 0;
  // What stopped the match, if it was its processor time or a query of the learner.
  bool out_of_time_ = false;
  bool query_failed_ = false;
  bool any_opaque_ = false;
  bool all_proved_ = true;
  MatchResult result_;
};

}  // namespace

MatchResult PlayMatch(const MatchSettings& settings, Learner& learner, Adversary& adversary,
                      const MatchContext& context) {
  return Match(settings, learner, adversary, context).Play();
}

}  // namespace oxo
