#include "server/host/remote/remote_adversary.h"

#include <algorithm>

#include "common/base/hash.h"
#include "common/wire/convert.h"
#include "oxo/v1/match.pb.h"

namespace oxo {
namespace {

// An oblivious adversary is asked for a window of rounds at a time, and up to two windows ahead.
// The window starts small, so that a slow adversary is not asked for more than a move's work.
constexpr int64_t kFirstWindow = 16;
constexpr int64_t kNumbersPerWindow = 16 << 10;

// One Evaluate asks for no more than a move's work, and both it and its answer fit the smallest
// message limit: 1 MiB.
constexpr size_t kValuesPerEvaluate = 8192;
constexpr size_t kNumbersPerEvaluate = 96 << 10;

class RemoteAdversary final : public Adversary {
 public:
  RemoteAdversary(Game game, ClockedConnection& connection)
      : Adversary(std::move(game)),
        connection_(connection),
        max_window_(std::clamp<int64_t>(kNumbersPerWindow / static_cast<int64_t>(dim()), 1,
                                        kMaxRoundsAhead / 2)),
        window_(std::min(kFirstWindow, max_window_)) {}

  StatusOr<Handle> Choose(int64_t round, View decision) override {
    const bool oblivious = game().adversary_class == AdversaryClass::kOblivious;
    if (asked_ < game().rounds && asked_ - round < (oblivious ? window_ : 0)) {
      const int64_t first = asked_ + 1;
      asked_ = oblivious ? std::min(round - 1 + 2 * window_, game().rounds) : round;
      OXO_RETURN_IF_ERROR(SendTurn(first, decision));
    }
    if (round > received_) OXO_RETURN_IF_ERROR(ReceiveLosses(decision));
    const v1::Losses& losses = answer_.losses();
    return FromWire(losses.handles(static_cast<int>(round - losses.round())), dim(),
                    connection_.limits());
  }

  StatusOr<Evaluation> Evaluate(std::span<const uint64_t> ids, const Matrix& points,
                                bool gradients) override {
    const size_t most =
        std::clamp<size_t>(kNumbersPerEvaluate / (dim() + 1), 1, kValuesPerEvaluate);
    const size_t values = gradients ? most : kValuesPerEvaluate;
    // Several handles share a request only if it holds every point, which keeps the answers in
    // order.
    const size_t rows = std::clamp<size_t>(points.rows(), 1, most);
    const size_t handles = rows < points.rows() ? 1 : values / rows;
    Evaluation evaluation;
    for (size_t id = 0; id < ids.size(); id += handles) {
      for (size_t row = 0; row < points.rows(); row += rows) {
        OXO_RETURN_IF_ERROR(EvaluatePart(
            ids.subspan(id, std::min(handles, ids.size() - id)),
            points.data().subspan(row * dim(), std::min(rows, points.rows() - row) * dim()),
            gradients, evaluation));
      }
    }
    return evaluation;
  }

 private:
  size_t dim() const { return game().dim(); }

  Status SendTurn(int64_t first, View decision) {
    v1::Turn& turn = *request_.mutable_turn();
    turn.set_round(first);
    turn.set_through_round(asked_);
    turn.clear_decision();
    Append(decision, turn.mutable_decision());
    ToWire(connection_.clock(), *turn.mutable_clock());
    turn.set_received_round(received_);
    return connection_.Send(request_);
  }

  // Waits for a message of this kind, and calls `ask_again` after each resume.
  template <typename AskAgain>
  Status Await(v1::AdversaryMessage::KindCase kind, std::string_view name,
               const AskAgain& ask_again) {
    while (true) {
      OXO_ASSIGN_OR_RETURN(const ClockedConnection::Received received,
                           connection_.Receive(answer_));
      if (received == ClockedConnection::kMessage) break;
      OXO_RETURN_IF_ERROR(ask_again());
    }
    if (answer_.kind_case() == kind) return OkStatus();
    if (answer_.has_refused()) {
      return connection_.Violation(rule::kResigned, "the adversary resigned: {}",
                                   Message(FromWire(answer_.refused())));
    }
    const auto* sent = v1::AdversaryMessage::descriptor()->FindFieldByNumber(answer_.kind_case());
    if (sent == nullptr)
      return connection_.Violation(rule::kMalformed, "a message is empty; {} was due", name);
    return connection_.Violation(rule::kOutOfOrder, "the adversary sent {} when {} was due",
                                 sent->message_type()->name(), name);
  }

  Status ReceiveLosses(View decision) {
    OXO_RETURN_IF_ERROR(Await(v1::AdversaryMessage::kLosses, "Losses",
                              [&] { return SendTurn(received_ + 1, decision); }));
    const v1::Losses& losses = answer_.losses();
    if (losses.round() != received_ + 1) {
      return connection_.Violation(rule::kOutOfOrder, "Losses.round is {} when round {} was due",
                                   losses.round(), received_ + 1);
    }
    if (losses.handles().empty())
      return connection_.Violation(rule::kMalformed, "Losses holds no handle");
    if (losses.handles_size() > asked_ - received_) {
      return connection_.Violation(rule::kOutOfOrder,
                                   "Losses runs to round {}, but the last asked for is {}",
                                   received_ + losses.handles_size(), asked_);
    }
    received_ += losses.handles_size();
    const bool answered_quickly = connection_.move_spent() < connection_.clock().move_seconds / 16;
    if (answered_quickly) window_ = std::min(2 * window_, max_window_);
    connection_.NewMove(game().adversary_class != AdversaryClass::kOblivious ||
                        losses.round() == 1);
    return OkStatus();
  }

  Status EvaluatePart(std::span<const uint64_t> ids, View points, bool gradients, Evaluation& out) {
    v1::Evaluate& request = *request_.mutable_evaluate();
    request.mutable_ids()->Assign(ids.begin(), ids.end());
    request.clear_points();
    Append(points, request.mutable_points());
    request.set_gradients(gradients);
    const auto ask = [&] {
      ToWire(connection_.clock(), *request.mutable_clock());
      return connection_.Send(request_);
    };
    OXO_RETURN_IF_ERROR(ask());
    OXO_RETURN_IF_ERROR(Await(v1::AdversaryMessage::kEvaluation, "Evaluation", ask));
    connection_.NewMove();
    const size_t count = ids.size() * (points.size() / dim());
    OXO_RETURN_IF_ERROR(Take("values", ViewOf(answer_.evaluation().values()), count, out.values));
    if (!gradients) return OkStatus();
    return Take("gradients", ViewOf(answer_.evaluation().gradients()), count * dim(),
                out.gradients);
  }

  Status Take(std::string_view field, View numbers, size_t count, Vector& out) const {
    if (numbers.size() != count) {
      return connection_.Violation(rule::kDimension,
                                   "Evaluation.{} has {} entries, but {} were asked for", field,
                                   numbers.size(), count);
    }
    out.insert(out.end(), numbers.begin(), numbers.end());
    return OkStatus();
  }

  ClockedConnection& connection_;
  const int64_t max_window_;
  int64_t window_;
  // The last round that a Turn has asked for, and the last whose handle has arrived.
  int64_t asked_ = 0;
  int64_t received_ = 0;
  v1::PlayerMessage request_;
  // Holds the handles that have arrived and that Choose has yet to return.
  v1::AdversaryMessage answer_;
};

}  // namespace

std::unique_ptr<Adversary> MakeRemoteAdversary(Game game, ClockedConnection& connection) {
  return std::make_unique<RemoteAdversary>(std::move(game), connection);
}

void Accept(const MatchSettings& settings, const Game& game, const ClockSettings& clock,
            const std::string& resume_token, v1::Accepted& out) {
  out.set_match_id(settings.match_id);
  out.set_resume_token(resume_token);
  ToWire(game, *out.mutable_game());
  out.set_learner(settings.learner);
  v1::Limits& limits = *out.mutable_limits();
  limits.set_message_bytes(settings.limits.message_mib * kMebibyte);
  limits.set_terms(settings.limits.terms);
  limits.set_match_bytes(settings.limits.match_mib * kMebibyte);
  limits.set_opaque_allowed(settings.allow_opaque);
  ToWire(clock, *out.mutable_clock());
  out.set_grace_seconds(clock.grace_seconds);
  if (!settings.seed_salt.empty()) {
    out.set_seed_commitment(SeedCommitment(settings.seed, settings.seed_salt));
  }
}

}  // namespace oxo
