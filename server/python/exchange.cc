#include "server/python/exchange.h"

#include "server/engine/learners/outside_learner.h"

namespace oxo {
namespace {

class ExchangeLearner final : public Learner {
 public:
  ExchangeLearner(Game game, Allowance allowance, Exchange& exchange)
      : game_(std::move(game)), allowance_(allowance), exchange_(exchange) {}

  Allowance allowance() const override { return allowance_; }

  StatusOr<View> Decide(int64_t round) override {
    // A later decision is the move that ended the previous Update.
    if (round == 1) OXO_RETURN_IF_ERROR(exchange_.Await(Exchange::kLearnerMove));
    if (exchange_.move == Exchange::kDecide) return View(exchange_.points);
    return OutOfOrder(exchange_.move == Exchange::kFinish
                          ? "the learner returned when a decision was due"
                          : "the learner asked about a loss before its first decision");
  }

  Status Update(int64_t round, Oracle& oracle) override {
    exchange_.numbers.assign(1, oracle.Paid());
    while (true) {
      OXO_RETURN_IF_ERROR(exchange_.Await(Exchange::kLearnerMove));
      if (exchange_.move == Exchange::kFinish) return OkStatus();
      if (exchange_.move == Exchange::kDecide) {
        return round < game_.rounds ? OkStatus()
                                    : OutOfOrder("the learner played on after the last round");
      }
      // An opaque loss is evaluated through the same exchange, so the answer is built apart.
      OXO_RETURN_IF_ERROR(Answer(round, oracle, answer_));
      exchange_.numbers.swap(answer_);
    }
  }

 private:
  static Status OutOfOrder(std::string_view message) {
    return Forfeit(Party::kLearner, rule::kOutOfOrder, message);
  }

  Status Answer(int64_t round, Oracle& oracle, Vector& answer) const {
    const Matrix points(exchange_.points, game_.dim());
    if (points.empty()) return Forfeit(Party::kLearner, rule::kMalformed, "a query holds no point");
    const Feedback feedback = allowance_.feedback;
    if (feedback == Feedback::kBandit || feedback == Feedback::kValues) {
      OXO_ASSIGN_OR_RETURN(answer, oracle.Values(points));
      return OkStatus();
    }
    answer.clear();
    for (size_t i = 0; i < points.rows(); ++i) {
      if (exchange_.move == Exchange::kAskHessians) {
        OXO_ASSIGN_OR_RETURN(const Matrix hessian, oracle.Hessian(points.row(i)));
        answer.insert(answer.end(), hessian.data().begin(), hessian.data().end());
        continue;
      }
      answer.resize(answer.size() + game_.dim());
      const MutableView out = MutableView(answer).last(game_.dim());
      OXO_RETURN_IF_ERROR(
          feedback == Feedback::kQuantum
              ? oracle.QuantumGradient(points.row(i),
                                       ScheduledQuery(game_, allowance_.noise, round), out)
              : oracle.Gradient(points.row(i), out));
    }
    return OkStatus();
  }

  const Game game_;
  const Allowance allowance_;
  Exchange& exchange_;
  Vector answer_;
};

class ExchangeAdversary final : public Adversary {
 public:
  ExchangeAdversary(const Game& game, Exchange& exchange) : Adversary(game), exchange_(exchange) {}

  StatusOr<Handle> Choose(int64_t round, View decision) override {
    exchange_.round = round;
    exchange_.numbers.assign(decision.begin(), decision.end());
    OXO_RETURN_IF_ERROR(exchange_.Await(Exchange::kLoss));
    return std::move(exchange_.handle);
  }

  StatusOr<Evaluation> Evaluate(std::span<const uint64_t> ids, const Matrix& points,
                                bool gradients) override {
    exchange_.ids.assign(ids.begin(), ids.end());
    exchange_.numbers.assign(points.data().begin(), points.data().end());
    exchange_.with_gradients = gradients;
    OXO_RETURN_IF_ERROR(exchange_.Await(Exchange::kEvaluation));
    return std::move(exchange_.evaluation);
  }

 private:
  Exchange& exchange_;
};

}  // namespace

Status Exchange::Await(Need next) {
  if (!abandoned) {
    need = next;
    coroutine.Switch();
  }
  return abandoned ? Error(StatusCode::kCancelled, "the match was abandoned") : OkStatus();
}

Allowance LearnerTerms::AllowanceIn(const Game& game) const {
  return {feedback, queries_per_round > 0 ? queries_per_round : UsualQueries(feedback, game.dim()),
          noise};
}

std::unique_ptr<Learner> MakeExchangeLearner(const Game& game, Allowance allowance,
                                             Exchange& exchange) {
  return std::make_unique<ExchangeLearner>(game, allowance, exchange);
}

std::unique_ptr<Adversary> MakeExchangeAdversary(const Game& game, Exchange& exchange) {
  return std::make_unique<ExchangeAdversary>(game, exchange);
}

}  // namespace oxo
