// The learner's side of a match: see session.h.
#include "client/cpp/session.h"

namespace oxo::client {
namespace {

constexpr int64_t kQueriesPerEstimate = 4;

class RemoteOracle final : public Oracle {
 public:
  RemoteOracle(Game game, Feedback feedback, QuantumNoise noise,
               MatchConnection<LearnerSide>& connection)
      : connection_(connection),
        accepted_(connection.acceptance().accepted()),
        game_(std::move(game)),
        feedback_(feedback),
        noise_(noise),
        random_(accepted_.has_learner_seed() ? accepted_.learner_seed() : SecretSeed(), "learner"),
        clock_(accepted_.match().clock()) {}

  const Game& game() const override { return game_; }
  const std::string& opponent() const override { return accepted_.adversary(); }
  Feedback feedback() const override { return feedback_; }
  QuantumNoise noise() const override { return noise_; }
  int64_t round() const override { return round_; }
  int64_t queries_left() const override { return queries_left_; }
  Random& random() override { return random_; }
  ClockSettings clock() const override {
    return {clock_.move_seconds(), clock_.bank_seconds(), accepted_.match().grace_seconds(),
            clock_.match_seconds()};
  }

  StatusOr<double> Play(View x) override {
    OXO_ASSIGN_OR_RETURN(const Observation seen, Observe(x, Matrix()));
    return seen.loss;
  }

  StatusOr<Observation> Observe(View x, const Matrix& at) override {
    v1::LearnerMessage message;
    v1::Decision& decision = *message.mutable_decision();
    decision.set_round(round_ + 1);
    Append(x, decision.mutable_point());
    if (!at.empty()) {
      OXO_RETURN_IF_ERROR(Need("values", feedback_ != Feedback::kBandit));
      OXO_RETURN_IF_ERROR(WriteQuery(at, false, *decision.add_queries()));
      if (feedback_ == Feedback::kHessians) {
        OXO_RETURN_IF_ERROR(WriteQuery(at, true, *decision.add_queries()));
      }
    }
    OXO_ASSIGN_OR_RETURN(const auto* reply, Exchange(message, v1::RefereeMessage::kOutcome));
    const v1::Outcome& outcome = reply->outcome();
    ++round_;
    queries_left_ = accepted_.queries_per_round() - (feedback_ == Feedback::kBandit ? 1 : 0);
    clock_ = outcome.clock();
    Observation seen = {.loss = outcome.loss()};
    // A server of release 0.1 ignores the queries in a decision.
    const bool answered = outcome.answers_size() == decision.queries_size();
    for (int i = 0; i < decision.queries_size(); ++i) {
      const v1::Query& query = decision.queries(i);
      OXO_RETURN_IF_ERROR(answered ? Read(query, outcome.answers(i), seen) : Ask(query, seen));
    }
    return seen;
  }

  StatusOr<Vector> Values(const Matrix& points) override {
    OXO_RETURN_IF_ERROR(Need("values", feedback_ == Feedback::kValues));
    OXO_ASSIGN_OR_RETURN(Observation seen, AskAt(points, false));
    return std::move(seen.values);
  }

  StatusOr<Matrix> Gradients(const Matrix& points) override {
    OXO_RETURN_IF_ERROR(
        Need("gradients", feedback_ != Feedback::kBandit && feedback_ != Feedback::kValues));
    OXO_ASSIGN_OR_RETURN(Observation seen, AskAt(points, false));
    return std::move(seen.gradients);
  }

  StatusOr<std::vector<Matrix>> Hessians(const Matrix& points) override {
    OXO_RETURN_IF_ERROR(Need("Hessians", feedback_ == Feedback::kHessians));
    OXO_ASSIGN_OR_RETURN(Observation seen, AskAt(points, true));
    return std::move(seen.hessians);
  }

  Status Finish() {
    v1::LearnerMessage message;
    message.mutable_finish();
    return Exchange(message, v1::RefereeMessage::kResult).status();
  }

 private:
  Status Need(std::string_view what, bool given) const {
    return given ? OkStatus() : Invalid("{} feedback gives no {}", NameOf(feedback_), what);
  }

  Status WriteQuery(const Matrix& points, bool hessians, v1::Query& query) const {
    if (points.cols() != game_.dim()) {
      return Invalid("points need {} coordinates, not {}", game_.dim(), points.cols());
    }
    query.set_hessians(hessians);
    Append(points.data(), query.mutable_points());
    return OkStatus();
  }

  StatusOr<Observation> AskAt(const Matrix& points, bool hessians) {
    if (round_ == 0) return Invalid("there is no loss to ask about yet; play a point first");
    v1::Query query;
    OXO_RETURN_IF_ERROR(WriteQuery(points, hessians, query));
    Observation seen;
    OXO_RETURN_IF_ERROR(Ask(query, seen));
    return seen;
  }

  Status Ask(const v1::Query& query, Observation& seen) {
    v1::LearnerMessage message;
    *message.mutable_query() = query;
    OXO_ASSIGN_OR_RETURN(const auto* reply, Exchange(message, v1::RefereeMessage::kAnswer));
    clock_ = reply->answer().clock();
    return Read(query, reply->answer(), seen);
  }

  Status Read(const v1::Query& query, const v1::Answer& answer, Observation& seen) {
    const size_t dim = game_.dim();
    const size_t count = query.points_size() / dim;
    const bool values = feedback_ == Feedback::kValues;
    const size_t each = query.hessians() ? dim * dim : values ? 1 : dim;
    const View numbers = ViewOf(query.hessians() ? answer.hessians()
                                : values         ? answer.values()
                                                 : answer.gradients());
    if (numbers.size() != count * each) {
      return Invalid("the referee answered with {} numbers, not {}", numbers.size(), count * each);
    }
    if (query.hessians()) {
      for (size_t i = 0; i < count; ++i) {
        seen.hessians.emplace_back(numbers.subspan(i * each, each), dim);
      }
    } else if (values) {
      seen.values.assign(numbers.begin(), numbers.end());
    } else {
      seen.gradients = Matrix(numbers, dim);
    }
    queries_left_ -=
        static_cast<int64_t>(count) * (feedback_ == Feedback::kQuantum ? kQueriesPerEstimate : 1);
    return OkStatus();
  }

  // The reply is valid until the next exchange.
  StatusOr<const v1::RefereeMessage*> Exchange(v1::LearnerMessage& message,
                                               v1::RefereeMessage::KindCase due) {
    message.set_sequence(sequence_ + 1);
    const std::string bytes = message.SerializeAsString();
    if (bytes.size() > connection_.message_bytes()) {
      return OverLimit(
          "this message takes {} bytes, but the server's limit is {}; ask for fewer points at once",
          bytes.size(), connection_.message_bytes());
    }
    ++sequence_;
    const v1::RefereeMessage* reply = nullptr;
    while (reply == nullptr) {
      connection_.Send(bytes);
      OXO_ASSIGN_OR_RETURN(reply, connection_.Receive());
    }
    if (reply->kind_case() != due) return Invalid("the referee sent a message out of turn");
    return reply;
  }

  MatchConnection<LearnerSide>& connection_;
  const v1::LearnerAccepted& accepted_;
  const Game game_;
  const Feedback feedback_;
  const QuantumNoise noise_;
  Random random_;
  v1::Clock clock_;
  int64_t round_ = 0;
  int64_t queries_left_ = 0;
  int64_t sequence_ = 0;
};

}  // namespace

StatusOr<v1::LearnerMessage> HelloOf(const Learner& learner) {
  OXO_RETURN_IF_ERROR(CheckHello(kProtocolVersion, learner.name));
  if (!learner.run) return Invalid("the learner {} has no run function", learner.name);
  if (learner.feedback == Feedback::kQuantumHessians) {
    return Invalid("only built-in learners have {} feedback", NameOf(learner.feedback));
  }
  OXO_RETURN_IF_ERROR(learner.noise.Validate());
  v1::LearnerMessage message;
  v1::LearnerHello& hello = *message.mutable_hello();
  hello.set_protocol_version(kProtocolVersion);
  hello.set_name(learner.name);
  hello.set_feedback(static_cast<v1::Feedback>(learner.feedback));
  hello.set_queries_per_round(learner.queries_per_round);
  if (learner.noise.any()) ToWire(learner.noise, *hello.mutable_noise());
  return message;
}

StatusOr<MatchResult> RunSession(const Learner& learner, MatchConnection<LearnerSide>& connection) {
  const StatusOr<QuantumNoise> noise = FromWire(connection.acceptance().accepted().noise());
  if (!noise.ok() || (learner.noise.any() && *noise != learner.noise)) {
    Status reason = noise.ok() ? Invalid(
                                     "the server does not simulate the noise that was asked for; "
                                     "it needs a later release")
                               : noise.status();
    connection.Run([&] { return reason; }).IgnoreError();
    return reason;
  }
  return connection.Run([&]() -> Status {
    const v1::Game& wire = LearnerSide::MatchOf(connection.acceptance()).game();
    OXO_ASSIGN_OR_RETURN(Game game, FromWire(wire, kRefereeLimits));
    RemoteOracle oracle(std::move(game), learner.feedback, *noise, connection);
    OXO_RETURN_IF_ERROR(learner.run(oracle));
    return oracle.Finish();
  });
}

}  // namespace oxo::client
