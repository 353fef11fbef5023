// The adversary's side of a match: see session.h.
#include <algorithm>
#include <deque>

#include "client/cpp/session.h"

namespace oxo::client {
namespace {

// A batch of losses leaves once it is this large or this old, so that the referee has work and the
// clock has little to count.
constexpr size_t kBatchBytes = 128 << 10;
constexpr double kBatchSeconds = 0.05;
// What a handle adds to a message beside its own bytes, at most.
constexpr size_t kFramingBytes = 32;

constexpr double kMaxNumbersEvaluated = 8e6;

class Session {
 public:
  Session(Adversary& adversary, MatchConnection<AdversarySide>& connection)
      : adversary_(adversary),
        connection_(connection),
        batch_bytes_(std::min(kBatchBytes, connection.message_bytes())) {}

  // Returns when the connection or the adversary fails, as the connection does at the result.
  Status Run() {
    while (true) {
      OXO_ASSIGN_OR_RETURN(const v1::PlayerMessage* request, connection_.Receive());
      if (request == nullptr) continue;
      if (request->has_turn()) OXO_RETURN_IF_ERROR(AnswerTurn(request->turn()));
      if (request->has_evaluate()) OXO_RETURN_IF_ERROR(Evaluate(request->evaluate()));
    }
  }

 private:
  bool Send(const v1::AdversaryMessage& message) {
    message.SerializeToString(&bytes_);
    return connection_.Send(bytes_);
  }

  Status CheckTurn(const v1::Turn& turn) const {
    const Game& game = adversary_.game();
    const bool oblivious = game.adversary_class == AdversaryClass::kOblivious;
    if (turn.round() <= confirmed_round_ || turn.round() > chosen() + 1 ||
        turn.through_round() < turn.round() || turn.through_round() > game.rounds ||
        turn.through_round() - confirmed_round_ > kMaxRoundsAhead ||
        (!oblivious && turn.through_round() != turn.round())) {
      return Invalid("a Turn asks for rounds {} to {}, which is out of order after round {}",
                     turn.round(), turn.through_round(), chosen());
    }
    const bool sees_no_decision =
        oblivious || (game.adversary_class == AdversaryClass::kAdaptive && turn.round() == 1);
    const View decision = ViewOf(turn.decision());
    if (decision.size() != (sees_no_decision ? 0 : game.dim()) || !AllFinite(decision)) {
      return Invalid("the decision in the Turn of round {} does not fit the game", turn.round());
    }
    return OkStatus();
  }

  Status AnswerTurn(const v1::Turn& turn) {
    for (; confirmed_round_ < turn.received_round() && !unconfirmed_.empty(); ++confirmed_round_) {
      unconfirmed_.pop_front();
    }
    OXO_RETURN_IF_ERROR(CheckTurn(turn));
    for (int64_t round = turn.round(); round <= turn.through_round();) {
      OXO_ASSIGN_OR_RETURN(const int count, FillBatch(round, turn));
      if (!Send(reply_)) break;
      round += count;
    }
    return OkStatus();
  }

  // Puts the handles from round `first` on into reply_, and returns how many.
  StatusOr<int> FillBatch(int64_t first, const v1::Turn& turn) {
    v1::Losses& losses = *reply_.mutable_losses();
    losses.Clear();
    losses.set_round(first);
    const Instant due = After(kBatchSeconds);
    size_t bytes = 0;
    for (int64_t round = first; round <= turn.through_round(); ++round) {
      if (round > chosen()) {
        OXO_ASSIGN_OR_RETURN(Handle handle, adversary_.Choose(round, ViewOf(turn.decision())));
        unconfirmed_.push_back(std::move(handle));
      }
      v1::Handle& wire = *losses.add_handles();
      ToWire(unconfirmed_[round - confirmed_round_ - 1], wire);
      bytes += wire.ByteSizeLong() + kFramingBytes;
      if (round > first && bytes > batch_bytes_) {
        losses.mutable_handles()->RemoveLast();
        break;
      }
      if (Now() > due) break;
    }
    return losses.handles_size();
  }

  Status Evaluate(const v1::Evaluate& request) {
    const View points = ViewOf(request.points());
    const std::span<const uint64_t> ids(request.ids().data(), request.ids_size());
    const size_t dim = adversary_.game().dim();
    const double numbers = static_cast<double>(request.ids_size()) * request.points_size() /
                           static_cast<double>(request.gradients() ? 1 : dim);
    if (points.size() % dim != 0 || !AllFinite(points) || numbers > kMaxNumbersEvaluated) {
      return Invalid("an Evaluate asks for too much, or its points do not fit the game");
    }
    OXO_ASSIGN_OR_RETURN(const Evaluation evaluation,
                         adversary_.Evaluate(ids, Matrix(points, dim), request.gradients()));
    v1::AdversaryMessage reply;
    Append(evaluation.values, reply.mutable_evaluation()->mutable_values());
    Append(evaluation.gradients, reply.mutable_evaluation()->mutable_gradients());
    Send(reply);
    return OkStatus();
  }

  int64_t chosen() const { return confirmed_round_ + std::ssize(unconfirmed_); }

  Adversary& adversary_;
  MatchConnection<AdversarySide>& connection_;
  const size_t batch_bytes_;

  // The handles of the rounds after `confirmed_round_`, which a resumed match may ask for again.
  int64_t confirmed_round_ = 0;
  std::deque<Handle> unconfirmed_;
  std::string bytes_;
  v1::AdversaryMessage reply_;
};

}  // namespace

v1::AdversaryMessage HelloOf(const std::string& name) {
  v1::AdversaryMessage message;
  message.mutable_hello()->set_protocol_version(kProtocolVersion);
  message.mutable_hello()->set_name(name);
  return message;
}

StatusOr<MatchResult> RunSession(Adversary& adversary, MatchConnection<AdversarySide>& connection) {
  OXO_ASSIGN_OR_RETURN(MatchResult result,
                       connection.Run([&] { return Session(adversary, connection).Run(); }));
  adversary.Finish(result);
  return result;
}

}  // namespace oxo::client
