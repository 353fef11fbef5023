#include "server/host/remote/remote_learner.h"

#include <algorithm>
#include <cmath>

#include "common/wire/convert.h"
#include "oxo/v1/learner.pb.h"
#include "server/engine/learners/outside_learner.h"

namespace oxo {
namespace {

class RemoteLearner final : public Learner {
 public:
  RemoteLearner(Game game, Allowance allowance, ClockedConnection& connection)
      : game_(std::move(game)), allowance_(allowance), connection_(connection) {}

  Allowance allowance() const override { return allowance_; }

  StatusOr<View> Decide(int64_t round) override {
    // A later decision is the message that ended the previous Update.
    if (round == 1) OXO_RETURN_IF_ERROR(ReceiveNext());
    if (!request_.has_decision()) return Unexpected("Decision");
    if (request_.decision().round() != round) {
      return connection_.Violation(rule::kOutOfOrder, "Decision.round is {} when round {} was due",
                                   request_.decision().round(), round);
    }
    // The referee may hold the point past the next message.
    point_.assign(request_.decision().point().begin(), request_.decision().point().end());
    return View(point_);
  }

  Status Update(int64_t round, Oracle& oracle) override {
    v1::Outcome& outcome = *reply_.mutable_outcome();
    outcome.clear_answers();
    outcome.set_round(round);
    outcome.set_loss(oracle.Paid());
    ToWire(connection_.clock(), *outcome.mutable_clock());
    queries_left_ = allowance_.queries_per_round;
    hessian_bytes_ = 0;
    for (const v1::Query& query : request_.decision().queries()) {
      OXO_RETURN_IF_ERROR(Answer(query, round, oracle, *outcome.add_answers()));
    }
    while (true) {
      OXO_RETURN_IF_ERROR(connection_.Send(reply_));
      OXO_RETURN_IF_ERROR(ReceiveNext());
      if (!request_.has_query()) break;
      hessian_bytes_ = 0;
      reply_.Clear();
      OXO_RETURN_IF_ERROR(Answer(request_.query(), round, oracle, *reply_.mutable_answer()));
    }
    return round < game_.rounds || request_.has_finish() ? OkStatus()
                                                         : Unexpected("Query or Finish");
  }

 private:
  // The next message that is not a repeat.
  Status ReceiveNext() {
    bool resumed = false;
    while (true) {
      OXO_ASSIGN_OR_RETURN(const ClockedConnection::Received received,
                           connection_.Receive(request_));
      if (received == ClockedConnection::kResumed) {
        resumed = true;
        continue;
      }
      if (request_.has_refused()) {
        return connection_.Violation(rule::kResigned, "the learner resigned: {}",
                                     Message(FromWire(request_.refused())));
      }
      if (request_.sequence() == 0 || request_.sequence() == sequence_ + 1) break;
      if (request_.sequence() != sequence_ || !std::exchange(resumed, false)) {
        return connection_.Violation(rule::kOutOfOrder, "the sequence number is {} when {} was due",
                                     request_.sequence(), sequence_ + 1);
      }
      OXO_RETURN_IF_ERROR(connection_.Send(reply_));
    }
    ++sequence_;
    connection_.NewMove();
    return OkStatus();
  }

  Status Unexpected(std::string_view due) const {
    const auto* sent = v1::LearnerMessage::descriptor()->FindFieldByNumber(request_.kind_case());
    if (sent == nullptr)
      return connection_.Violation(rule::kMalformed, "a message is empty; {} was due", due);
    return connection_.Violation(rule::kOutOfOrder, "the learner sent {} when {} was due",
                                 sent->message_type()->name(), due);
  }

  Status Answer(const v1::Query& query, int64_t round, Oracle& oracle, v1::Answer& answer) {
    const View numbers = ViewOf(query.points());
    if (numbers.empty()) return connection_.Violation(rule::kMalformed, "a Query holds no point");
    if (numbers.size() % game_.dim() != 0) {
      return connection_.Violation(rule::kDimension,
                                   "Query.points has {} entries; it needs whole points of {}",
                                   numbers.size(), game_.dim());
    }
    const Matrix points(numbers, game_.dim());
    const bool quantum = allowance_.feedback == Feedback::kQuantum;
    if (query.hessians()) {
      OXO_RETURN_IF_ERROR(AnswerHessians(points, oracle, answer));
    } else if (quantum || allowance_.feedback == Feedback::kGradients ||
               allowance_.feedback == Feedback::kHessians) {
      Vector gradient(game_.dim());
      for (size_t i = 0; i < points.rows(); ++i) {
        OXO_RETURN_IF_ERROR(
            quantum ? oracle.QuantumGradient(
                          points.row(i), ScheduledQuery(game_, allowance_.noise, round), gradient)
                    : oracle.Gradient(points.row(i), gradient));
        Append(gradient, answer.mutable_gradients());
      }
    } else {
      OXO_ASSIGN_OR_RETURN(const Vector values, oracle.Values(points));
      Append(values, answer.mutable_values());
    }
    queries_left_ -= static_cast<int64_t>(points.rows()) * (quantum ? kQueriesPerEstimate : 1);
    answer.set_queries_left(queries_left_);
    ToWire(connection_.clock(), *answer.mutable_clock());
    return OkStatus();
  }

  // Any other answer is no longer than its query, and so fits in a message.
  Status AnswerHessians(const Matrix& points, Oracle& oracle, v1::Answer& answer) {
    hessian_bytes_ += static_cast<int64_t>(points.data().size_bytes() * game_.dim());
    const int64_t mebibytes = connection_.limits().message_mib;
    if (hessian_bytes_ > mebibytes * kMebibyte) {
      return connection_.Violation(
          rule::kLimit, "the Hessians asked for in one message are past {} MiB (--max-message-mib)",
          mebibytes);
    }
    for (size_t i = 0; i < points.rows(); ++i) {
      OXO_ASSIGN_OR_RETURN(const Matrix hessian, oracle.Hessian(points.row(i)));
      Append(hessian.data(), answer.mutable_hessians());
    }
    return OkStatus();
  }

  const Game game_;
  const Allowance allowance_;
  ClockedConnection& connection_;
  Vector point_;
  int64_t queries_left_ = 0;
  // The size of the Hessians in `reply_`.
  int64_t hessian_bytes_ = 0;
  // The number of `request_`, which `reply_` answers.
  int64_t sequence_ = 0;
  v1::LearnerMessage request_;
  v1::RefereeMessage reply_;
};

}  // namespace

std::unique_ptr<Learner> MakeRemoteLearner(const Game& game, Allowance allowance,
                                           ClockedConnection& connection) {
  return std::make_unique<RemoteLearner>(game, allowance, connection);
}

StatusOr<Allowance> AllowanceOf(const v1::LearnerHello& hello) {
  // Far past any use, and small enough that a match's total cannot overflow.
  constexpr int64_t kMaxQueriesPerRound = 1'000'000;
  if (hello.feedback() == v1::FEEDBACK_UNSPECIFIED || !v1::Feedback_IsValid(hello.feedback())) {
    return Invalid("the feedback must be bandit, values, gradients, quantum or hessians");
  }
  if (hello.queries_per_round() < 0 || hello.queries_per_round() > kMaxQueriesPerRound) {
    return Invalid("queries_per_round is {}; it must be from 0 to {}", hello.queries_per_round(),
                   kMaxQueriesPerRound);
  }
  Allowance allowance = {static_cast<Feedback>(hello.feedback()), hello.queries_per_round()};
  OXO_ASSIGN_OR_RETURN(allowance.noise, FromWire(hello.noise()));
  OXO_RETURN_IF_ERROR(CheckNoise(allowance));
  return allowance;
}

Allowance WithUsualBudget(Allowance allowance, const Game& game) {
  if (allowance.queries_per_round > 0) return allowance;
  return {allowance.feedback, UsualQueries(allowance.feedback, game.dim()), allowance.noise};
}

void AcceptLearner(const MatchSettings& settings, Allowance allowance,
                   std::optional<uint64_t> learner_seed, v1::LearnerAccepted& out) {
  out.set_adversary(settings.adversary);
  out.set_feedback(static_cast<v1::Feedback>(allowance.feedback));
  out.set_queries_per_round(allowance.queries_per_round);
  if (allowance.noise.any()) ToWire(allowance.noise, *out.mutable_noise());
  if (learner_seed) out.set_learner_seed(*learner_seed);
}

}  // namespace oxo
