// Drives the loss decoder, and the Player service from hello to result, with the real referee and
// learners. The input steers a peer that mostly keeps to the protocol, so that matches get far.
#include <fuzzer/FuzzedDataProvider.h>

#include <bit>
#include <cmath>
#include <cstdlib>

#include "common/wire/convert.h"
#include "oxo/v1/learner.pb.h"
#include "server/host/admission/open_admission.h"
#include "server/host/service/player_service.h"

namespace oxo {
namespace {

constexpr Limits kLimits = {.dim = 6,
                            .rounds = 40,
                            .terms = 8,
                            .message_mib = 1,
                            .match_mib = 16,
                            .statevector_qubits = 10};
constexpr const char* kLearners[] = {
    "qons",    "ons",      "qons-nonsmooth",         "qnewton", "ons:gradient=finite-difference",
    "newton",  "qadagrad", "ogd:gradient=one-point", "eg",      "ogd:gradient=two-point",
    "uniform", "metagrad", "ons-portfolio"};

void Require(bool holds, std::string_view what) {
  if (holds) return;
  fmt::print(stderr, "broken: {}\n", what);
  std::abort();
}

void FuzzDecoder(const std::string& bytes) {
  v1::Handle wire;
  const StatusOr<int64_t> bound = ParsedSize(bytes, wire);
  if (!bound.ok() || !ParseMeasured(bytes, wire).ok()) return;
  Require(static_cast<int64_t>(wire.SpaceUsedLong()) <= *bound + 1024, "ParsedSize is a bound");
  for (const size_t dim : {1, 2}) {
    const StatusOr<Handle> handle = FromWire(wire, dim, kLimits);
    const Loss* loss = handle.ok() ? std::get_if<Loss>(&*handle) : nullptr;
    if (loss == nullptr || !loss->Validate(dim).ok()) continue;
    v1::Handle again;
    ToWire(*handle, again);
    Require(*FromWire(again, dim, kLimits) == *handle, "a loss survives the wire");
  }
}

// Makes up the messages of either side.
class Peer {
 public:
  Peer(FuzzedDataProvider& input, Party side) : input_(input), side_(side) {}

  void Hear(std::string_view bytes) {
    const std::string text(bytes);
    Require(
        side_ == Party::kAdversary ? player_.ParseFromString(text) : referee_.ParseFromString(text),
        "the server's messages parse");
    if (player_.has_accepted()) accepted_ = player_.accepted();
    if (referee_.has_accepted()) accepted_ = referee_.accepted().match();
    if (player_.has_turn()) {
      if (player_.turn().round() <= round_) round_ = player_.turn().round() - 1;
      asked_ = player_.turn().through_round();
    }
    if (player_.has_result()) CheckResult(player_.result());
    if (referee_.has_result()) CheckResult(referee_.result());
  }

  std::string Speak() {
    if (side_ == Party::kLearner) return LearnerMove().SerializeAsString();
    v1::AdversaryMessage message;
    if (!accepted_.has_game()) {
      FillHello(*message.mutable_hello());
    } else if (player_.has_evaluate()) {
      FillEvaluation(player_.evaluate(), *message.mutable_evaluation());
    } else {
      FillLosses(*message.mutable_losses());
    }
    return message.SerializeAsString();
  }

  // Both envelopes hold a Resume under the same number.
  std::string Resume() {
    v1::AdversaryMessage message;
    message.mutable_resume()->set_match_id(accepted_.match_id());
    message.mutable_resume()->set_resume_token(accepted_.resume_token());
    return message.SerializeAsString();
  }

  bool accepted() const { return accepted_.has_game(); }

 private:
  static void CheckResult(const v1::Result& wire) {
    const StatusOr<MatchResult> result = FromWire(wire, kLimits);
    Require(result.ok(), "a result is valid");
    // An aborted match costs an entrant nothing, so no peer may be able to cause one.
    Require(result->status != MatchStatus::kAborted, wire.verdict().message());
    if (result->status != MatchStatus::kFinished) return;
    Require(std::isfinite(*result->regret) && *result->comparator_gap >= 0,
            "the score is a number");
  }

  int Below(int count) { return input_.ConsumeIntegralInRange(0, count - 1); }
  bool Rarely() { return Below(32) == 31; }

  double Number(double usual) {
    switch (Below(16)) {
      case 15:
        return std::bit_cast<double>(input_.ConsumeIntegral<uint64_t>());
      case 14:
        return std::pow(10.0, Below(121) - 60);
      default:
        return Below(2) == 0 ? usual : input_.ConsumeIntegral<int8_t>() / 64.0;
    }
  }

  template <typename Field>
  void Numbers(int count, double usual, Field* field) {
    for (int i = 0; i < count; ++i) field->Add(Number(usual));
  }

  void FillHello(v1::Hello& hello) {
    hello.set_protocol_version(1);
    hello.set_learner(input_.PickValueInArray(kLearners));
    v1::Game& game = *hello.mutable_game();
    game.set_dim(1 + Below(4));
    game.set_rounds(1 + Below(40));
    game.set_adversary_class(static_cast<v1::AdversaryClass>(1 + Below(3)));
    game.set_margin(Number(0.01));
    game.set_portfolio(Rarely());
    game.mutable_simplex();
    if (const int shape = Below(3); shape == 1) {
      game.mutable_ball()->set_radius(Number(1));
      Numbers(game.dim(), 0, game.mutable_ball()->mutable_centre());
    } else if (shape == 2) {
      Numbers(game.dim(), -1, game.mutable_box()->mutable_lower());
      Numbers(game.dim(), 2, game.mutable_box()->mutable_upper());
    }
    v1::Constants& constants = *game.mutable_constants();
    constants.set_lipschitz(Number(1000));
    constants.set_exp_concavity(Number(0));
    constants.set_strong_convexity(Number(0));
    if (Below(2) == 0) constants.set_smoothness(Number(1e4));
    if (Below(2) == 1) constants.set_hessian_lipschitz(Number(1e6));
    if (Below(2) == 1) constants.set_curvature_ratio(Number(1e-3));
  }

  void FillRidge(v1::Ridge& ridge) {
    ridge.set_link(static_cast<v1::Link>(1 + Below(8)));
    Numbers(accepted_.game().dim(), 0.5, ridge.mutable_a());
    ridge.set_offset(Number(2));
    ridge.set_weight(Number(1));
  }

  void FillLoss(v1::Loss& loss) {
    const int dim = accepted_.game().dim();
    loss.set_constant(Number(0));
    for (int i = 1 - Below(2) + Below(2); i > 0; --i) FillRidge(*loss.add_ridges());
    if (Below(4) == 3) {
      v1::Quadratic& quadratic = *loss.add_quadratics();
      Numbers(dim, 0, quadratic.mutable_centre());
      Numbers(dim * Below(3), 1, quadratic.mutable_transform());
      quadratic.set_weight(Number(1));
    }
    if (Below(4) == 3) {
      v1::Maximum& maximum = *loss.add_maxima();
      for (int i = 1 + Below(3); i > 0; --i) FillRidge(*maximum.add_pieces());
    }
  }

  void FillLosses(v1::Losses& losses) {
    losses.set_round(round_ + 1);
    do {
      v1::Handle& handle = *losses.add_handles();
      FillLoss(*handle.mutable_described());
      if (Below(4) != 3) continue;
      hidden_.push_back(std::get<Loss>(*FromWire(handle, accepted_.game().dim(), {})));
      handle.mutable_opaque()->set_id(Below(static_cast<int>(hidden_.size())));
      handle.mutable_opaque()->set_has_gradient(Below(2) == 0);
    } while (++round_ < asked_ && Below(4) != 3);
  }

  void FillEvaluation(const v1::Evaluate& request, v1::Evaluation& out) {
    const Matrix points(ViewOf(request.points()), accepted_.game().dim());
    Vector gradient(points.cols());
    for (const uint64_t id : request.ids()) {
      const Loss& loss = id < hidden_.size() ? hidden_[id] : Loss();
      for (size_t i = 0; i < points.rows(); ++i) {
        out.add_values(loss.Value(points.row(i)));
        loss.Gradient(points.row(i), gradient);
        if (request.gradients()) Append(gradient, out.mutable_gradients());
      }
    }
    if (Rarely()) out.set_values(Below(out.values_size()), Number(0));
    if (Rarely() && request.gradients()) out.set_gradients(Below(out.gradients_size()), Number(0));
  }

  v1::LearnerMessage LearnerMove() {
    v1::LearnerMessage message;
    if (!accepted()) {
      v1::LearnerHello& hello = *message.mutable_hello();
      hello.set_protocol_version(1);
      hello.set_adversary(std::string(Adversaries()[Below(std::ssize(Adversaries()))].name));
      hello.set_dim(1 + Below(4));
      hello.set_rounds(1 + Below(40));
      hello.set_feedback(static_cast<v1::Feedback>(1 + Below(4)));
      hello.set_queries_per_round(Below(12));
      return message;
    }
    const DecisionSet set = FromWire(accepted_.game(), kLimits)->set;
    Vector point(set.dim());
    for (double& x : point) x = Number(0);
    if (AllFinite(point) && !Rarely()) point = set.Project(point);
    message.set_sequence(Rarely() ? sequence_ : ++sequence_);
    if (round_ > 0 && Below(2) == 1) {
      for (int i = Below(2); i < 2; ++i) Append(point, message.mutable_query()->mutable_points());
    } else if (round_ == accepted_.game().rounds()) {
      message.mutable_finish();
    } else {
      message.mutable_decision()->set_round(++round_);
      Append(point, message.mutable_decision()->mutable_point());
    }
    return message;
  }

  FuzzedDataProvider& input_;
  const Party side_;
  v1::Accepted accepted_;
  // The server's latest message.
  v1::PlayerMessage player_;
  v1::RefereeMessage referee_;
  int64_t round_ = 0;
  int64_t asked_ = 0;
  int64_t sequence_ = 0;
  std::vector<Loss> hidden_;
};

struct Table {
  FuzzedDataProvider& input;
  PlayerService& service;
  Party side;
  Peer peer;
};

class MemoryStream final : public Stream {
 public:
  MemoryStream(Table& table, bool resuming) : table_(table), resuming_(resuming) {}

  Io Send(std::string_view message, Instant /*deadline*/) override {
    table_.peer.Hear(message);
    return Io::kDone;
  }

  Io Receive(std::string& message, size_t /*max_bytes*/, Instant /*deadline*/) override {
    if (std::exchange(resuming_, false)) {
      message = table_.peer.Resume();
      return Io::kDone;
    }
    message = table_.peer.Speak();
    const auto fault = table_.input.ConsumeIntegral<uint8_t>();
    if (fault < 240) return Io::kDone;
    if (fault == 240) message.clear();
    // Fields that come later replace or extend those before them.
    if (fault < 248 || !table_.peer.accepted()) {
      message += table_.input.ConsumeRandomLengthString(200);
      return Io::kDone;
    }
    if (fault < 252)
      table_.service.Serve(table_.side, std::make_unique<MemoryStream>(table_, true), "");
    constexpr Io kFaults[] = {Io::kBroken, Io::kTimedOut, Io::kClosed, Io::kOversized};
    return kFaults[fault < 252 ? fault % 2 : fault % 4];
  }

  bool Close(std::string_view last, Instant deadline) override {
    return Send(last, deadline) == Io::kDone;
  }

 private:
  Table& table_;
  bool resuming_;
};

void FuzzMatch(FuzzedDataProvider& input, Party side) {
  // With no time on any clock, nothing waits.
  OpenAdmission admission(kLimits, {.move_seconds = 0, .bank_seconds = 0, .grace_seconds = 0}, 1);
  PlayerService service(admission, {.limits = kLimits});
  Table table = {input, service, side, Peer(input, side)};
  service.Serve(side, std::make_unique<MemoryStream>(table, false), "");
  const ServiceCounters counters = service.counters();
  Require(counters.running == 0 && counters.memory_bytes == 0, "a match gives everything back");
  Require(counters.finished + counters.forfeited == (table.peer.accepted() ? 1 : 0),
          "an accepted match has one result");
}

}  // namespace
}  // namespace oxo

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  FuzzedDataProvider input(data, size);
  const int mode = input.ConsumeIntegralInRange(0, 7);
  if (mode == 7) {
    oxo::FuzzDecoder(input.ConsumeRemainingBytesAsString());
  } else {
    oxo::FuzzMatch(input, mode < 5 ? oxo::Party::kAdversary : oxo::Party::kLearner);
  }
  return 0;
}
