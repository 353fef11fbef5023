#include "client/cpp/session.h"

#include <algorithm>
#include <deque>

#include "common/base/spec.h"
#include "common/wire/convert.h"
#include "common/wire/parse.h"
#include "oxo/v1/match.pb.h"

namespace oxo::client {
namespace {

// A batch of losses leaves once it is this large or this old, so that the referee has work and the
// clock has little to count.
constexpr size_t kBatchBytes = 128 << 10;
constexpr double kBatchSeconds = 0.05;
// What a handle adds to a message beside its own bytes, at most.
constexpr size_t kFramingBytes = 32;

constexpr size_t kMaxRequestBytes = 64 * kMebibyte;
constexpr double kMaxNumbersEvaluated = 8e6;
constexpr double kMaxGraceSeconds = 1e6;
// A referee may compute for long between two messages, but one that is silent for this long is
// gone.
constexpr double kMaxSilenceSeconds = 24 * 3600;

class Session {
 public:
  Session(Adversary& adversary, std::unique_ptr<Stream> stream, const v1::Accepted& accepted,
          Reconnector& reconnector, const std::atomic<bool>* stop)
      : adversary_(adversary),
        stream_(std::move(stream)),
        reconnector_(reconnector),
        stop_(stop),
        match_id_(Printable(accepted.match_id())),
        batch_bytes_(std::min<size_t>(kBatchBytes, accepted.limits().message_bytes())),
        grace_seconds_(std::min(kMaxGraceSeconds, accepted.grace_seconds())) {}

  StatusOr<MatchResult> Run() {
    while (true) {
      OXO_RETURN_IF_ERROR(Receive());
      if (request_.has_result()) break;
      if (request_.has_refused()) return FromWire(request_.refused());
      // After a resignation the adversary is not called again, whatever is still being asked.
      if (resignation_.ok() && request_.has_turn()) resignation_ = AnswerTurn(request_.turn());
      if (resignation_.ok() && request_.has_evaluate())
        resignation_ = Evaluate(request_.evaluate());
      if (!resignation_.ok()) Send(Resignation(resignation_));
    }
    stream_->Close("", After(kLingerSeconds));
    OXO_ASSIGN_OR_RETURN(MatchResult result, FromWire(request_.result(), kRefereeLimits));
    adversary_.Finish(result);
    return result;
  }

 private:
  bool stopping() const { return stop_ != nullptr && *stop_; }

  static v1::AdversaryMessage Resignation(const Status& reason) {
    v1::AdversaryMessage message;
    ToWire(reason, *message.mutable_refused());
    return message;
  }

  template <typename Step>
  Io Wait(const Step& step) {
    const Instant deadline = After(kMaxSilenceSeconds);
    while (!stopping()) {
      const Io io = step(After(kPollSeconds));
      if (io != Io::kTimedOut || Now() > deadline) return io;
      if (reconnector_.Superseded()) return Io::kBroken;
    }
    return Io::kTimedOut;
  }

  // A failure shows in the next Receive, after whatever the referee sent before it.
  bool Send(const v1::AdversaryMessage& message) {
    message.SerializeToString(&bytes_);
    return Wait([this](Instant until) { return stream_->Send(bytes_, until); }) == Io::kDone;
  }

  Status Receive() {
    const auto receive = [this](Instant until) {
      return stream_->Receive(bytes_, kMaxRequestBytes, until);
    };
    Io io = Wait(receive);
    for (; io == Io::kBroken; io = Wait(receive)) {
      stream_.reset();
      // A referee that gives no grace may still hold the result.
      stream_ = reconnector_.Await(After(std::max(1.0, grace_seconds_)));
      if (!stream_) return Lost("the connection broke, and the match could not be resumed");
    }
    if (io == Io::kDone) return Parse(bytes_, request_);
    if (stopping()) {
      Status reason = Lost("the adversary is shutting down");
      stream_->Close(Resignation(reason).SerializeAsString(), After(kLingerSeconds));
      return reason;
    }
    if (io == Io::kOversized) return Lost("the referee sent an oversized message");
    if (io == Io::kTimedOut) return Lost("the referee fell silent");
    return Lost(fmt::format("the referee ended the stream without a result. {}",
                            Message(stream_->ending())));
  }

  Status Lost(std::string_view why) const {
    return Error(StatusCode::kDataLoss, "match {}: {}", match_id_, why);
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
  std::unique_ptr<Stream> stream_;
  Reconnector& reconnector_;
  const std::atomic<bool>* const stop_;
  const std::string match_id_;
  const size_t batch_bytes_;
  const double grace_seconds_;

  // The handles of the rounds after `confirmed_round_`, which a resumed match may ask for again.
  int64_t confirmed_round_ = 0;
  std::deque<Handle> unconfirmed_;
  Status resignation_;
  std::string bytes_;
  v1::PlayerMessage request_;
  v1::AdversaryMessage reply_;
};

}  // namespace

StatusOr<MatchResult> RunSession(Adversary& adversary, std::unique_ptr<Stream> stream,
                                 const v1::Accepted& accepted, Reconnector& reconnector,
                                 const std::atomic<bool>* stop) {
  return Session(adversary, std::move(stream), accepted, reconnector, stop).Run();
}

}  // namespace oxo::client
