// These ledgers are sealed correctly, as a forger or a faulty server would seal them, so only the
// recount and the replay can find what is wrong. tests/e2e/test_ledger.py edits sealed ones.
#include "server/record/audit/verify.h"

#include "server/engine/learners/table.h"
#include "server/engine/referee/local_match.h"
#include "server/record/ledger/ledger.h"
#include "tests/support/testing.h"

namespace oxo {
namespace {

// Passes rounds on, one of them changed.
class Forger final : public MatchObserver {
 public:
  using Edit = std::function<void(Vector& decision, Loss& loss, double& paid)>;

  Forger(Recording& recording, Edit edit) : recording_(recording), edit_(std::move(edit)) {}

  Status OnRound(const RoundRecord& record) override {
    Vector decision(record.decision.begin(), record.decision.end());
    Handle handle = record.handle;
    double paid = record.loss;
    if (record.round == 17 && edit_) edit_(decision, std::get<Loss>(handle), paid);
    return recording_.OnRound({record.round, decision, handle, paid, record.queries, {}});
  }

 private:
  Recording& recording_;
  Edit edit_;
};

// Stands for a remote adversary: plays a built-in one's losses, as opaque handles if asked, and may
// break the Lipschitz constant in one round.
class Remote final : public Adversary {
 public:
  Remote(std::unique_ptr<Adversary> inner, bool opaque, int64_t cheat_round)
      : Adversary(inner->game()),
        inner_(std::move(inner)),
        opaque_(opaque),
        cheat_round_(cheat_round) {}

  StatusOr<Handle> Choose(int64_t round, View decision) override {
    Loss loss = std::get<Loss>(Must(inner_->Choose(round, decision)));
    if (round == cheat_round_) loss.ridges[0].weight *= 100;
    if (!opaque_ || round % 5 == 0) return Handle(loss);
    losses_[round] = loss;
    return Handle(OpaqueHandle{static_cast<uint64_t>(round), round % 2 == 0});
  }

  StatusOr<Evaluation> Evaluate(std::span<const uint64_t> ids, const Matrix& points,
                                bool gradients) override {
    Evaluation answer;
    Vector gradient(points.cols());
    for (const uint64_t id : ids) {
      for (size_t i = 0; i < points.rows(); ++i) {
        answer.values.push_back(losses_[id].Value(points.row(i)));
        if (!gradients) continue;
        losses_[id].Gradient(points.row(i), gradient);
        answer.gradients.insert(answer.gradients.end(), gradient.begin(), gradient.end());
      }
    }
    return answer;
  }

 private:
  std::unique_ptr<Adversary> inner_;
  const bool opaque_;
  const int64_t cheat_round_;
  std::map<uint64_t, Loss> losses_;
};

struct Case {
  std::string learner = "qons";
  std::string adversary = "noisy-labels";
  bool transcript = true;
  std::optional<Party> remote = std::nullopt;
  bool opaque = false;
  int64_t cheat_round = 0;
  Forger::Edit edit_round = nullptr;
  std::function<void(MatchResult&)> edit_result = [](MatchResult& /*result*/) {};
};

// What verification says, a line for each problem and for each thing that it could not check.
std::string Audit(const Case& c) {
  const TempFolder folder;
  const auto ledger = Must(Ledger::Open(folder.Path("ledger.db")));
  BuiltInAdversary opponent =
      Must(MakeAdversary({.spec = c.adversary, .dim = 3, .rounds = 40, .seed = AdversarySeed(5)}));
  if (c.remote == Party::kAdversary) {
    opponent.adversary =
        std::make_unique<Remote>(std::move(opponent.adversary), c.opaque, c.cheat_round);
  }
  LocalMatch match = Must(LocalMatch::Prepare({.match_id = "m",
                                               .learner = c.learner,
                                               .seed_salt = "salt",
                                               .adversary_seed = AdversarySeed(5),
                                               .seed = 5},
                                              std::move(opponent)));
  MatchSettings settings = match.settings();
  const MatchInfo info = {.remote = RemoteSides::Only(c.remote.value_or(Party::kServer)),
                          .allowance = {Feedback::kQuantum, 4}};
  if (c.transcript) {
    const auto recording = Must(ledger->Begin(settings, match.adversary().game(), info));
    Forger forger(*recording, c.edit_round);
    MatchResult result =
        match.Play({c.edit_round ? static_cast<MatchObserver*>(&forger) : recording.get()});
    c.edit_result(result);
    EXPECT_TRUE(IsOk(recording->Finish(result)));
  } else {
    MatchResult result = match.Play();
    c.edit_result(result);
    EXPECT_TRUE(IsOk(ledger->Add(settings, info, result)) && IsOk(ledger->Flush()));
  }
  std::string said;
  const Verification outcome = Must(Verify(
      ledger->path(), {}, [&](const std::string& text) { said += "FAILED " + text + '\n'; }));
  EXPECT_EQ(outcome.matches, 1);
  for (const auto& [what, count] : outcome.unchecked) said += "unchecked " + what + '\n';
  return said;
}

testing::AssertionResult Starts(const std::string& said, std::string_view start) {
  return testing::AssertionResult(said.starts_with(start)) << said;
}

TEST(VerifyTest, EveryBuiltInAdversaryVerifiesInFull) {
  for (const AdversaryInfo& row : Adversaries()) {
    if (row.data == AdversaryInfo::kNeedsData || row.name == "cover") continue;
    for (const bool transcript : {true, false}) {
      EXPECT_EQ(Audit({.adversary = std::string(row.name), .transcript = transcript}), "")
          << row.name;
    }
  }
}

TEST(VerifyTest, EveryKindOfFeedbackReplaysAgainstDescribedAndOpaqueHandles) {
  for (const char* learner : {"qons", "ons", "newton", "ogd:gradient=two-point",
                              "ons:gradient=one-point", "ons:gradient=finite-difference"}) {
    for (const char* adversary : {"noisy-labels", "chaser"}) {
      Case c = {.learner = learner, .adversary = adversary, .remote = Party::kAdversary};
      EXPECT_EQ(Audit(c), "") << learner;
      c.opaque = true;
      EXPECT_TRUE(Starts(Audit(c), "unchecked that opaque handles")) << learner;
    }
  }
}

TEST(VerifyTest, NamesTheFirstRoundThatDiffers) {
  EXPECT_TRUE(Starts(Audit({.edit_round = [](Vector&, Loss&, double& paid) { paid += 1e-6; }}),
                     "FAILED match m: round 17: the loss is stored as"));
  // Across the loss's gradient, so that every sum still holds.
  const auto move = [](Vector& x, Loss& loss, double&) {
    x[0] += 1e-3 * loss.ridges[0].a[1];
    x[1] -= 1e-3 * loss.ridges[0].a[0];
  };
  EXPECT_TRUE(Starts(Audit({.edit_round = move}),
                     "FAILED match m: round 17: the learner, replayed, makes another decision"));
}

TEST(VerifyTest, AHouseAdversaryMustHavePlayedItsOwnLosses) {
  // The built-in learner that stands in for a remote one has a theorem, which that one would not.
  const auto without_bounds = [](MatchResult& r) {
    r.regret_bound.reset();
    for (CurvePoint& point : r.curve) point.regret_bound.reset();
  };
  EXPECT_TRUE(Starts(Audit({.remote = Party::kLearner, .edit_result = without_bounds}),
                     "unchecked a remote learner's queries"));
  EXPECT_TRUE(Starts(Audit({.remote = Party::kLearner,
                            .edit_result = [](MatchResult& r) { r.adversary_seed = 6; }}),
                     "FAILED match m: round 1: the adversary, replayed, chooses another loss"));
}

TEST(VerifyTest, FindsEachForgedFigure) {
  const std::map<std::string, std::function<void(MatchResult&)>> forgeries = {
      {"learner_loss", [](MatchResult& r) { r.learner_loss += 1e-5; }},
      {"regret", [](MatchResult& r) { *r.regret -= 1e-5; }},
      {"comparator_loss", [](MatchResult& r) { *r.comparator_loss += 1e-5; }},
      {"round 5: the regret", [](MatchResult& r) { r.curve[3].regret += 1e-3; }},
      {"regret_bound", [](MatchResult& r) { r.regret_bound = 1; }},
      {"queries", [](MatchResult& r) { --r.queries; }},
      {"qubits", [](MatchResult& r) { r.qubits = 1; }},
      {"simulation_error", [](MatchResult& r) { r.simulation_error = 0; }},
      {"committed to", [](MatchResult& r) { r.seed = 6; }}};
  for (const auto& [name, forge] : forgeries) {
    for (const bool transcript : {true, false}) {
      const std::string said = Audit({.transcript = transcript, .edit_result = forge});
      EXPECT_TRUE(Starts(said, "FAILED")) << name;
      EXPECT_NE(said.find(name), std::string::npos) << said;
    }
  }
}

TEST(VerifyTest, APoorComparatorPassesOnlyIfItsGapAdmitsIt) {
  const auto at_centre = [](double gap) {
    return [gap](MatchResult& result) {
      // Every loss of noisy-labels is 1 at the centre.
      result.comparator_point = {0, 0, 0};
      result.comparator_loss = 40;
      result.regret = result.learner_loss - 40;
      result.comparator_gap = gap;
    };
  };
  EXPECT_EQ(Audit({.edit_result = at_centre(40)}), "");
  EXPECT_TRUE(Starts(Audit({.edit_result = at_centre(1e-9)}), "FAILED match m: round 40"));
}

TEST(VerifyTest, AForfeitIsReplayedFromItsRejectedHandle) {
  Case cheat = {.remote = Party::kAdversary, .cheat_round = 9};
  EXPECT_EQ(Audit(cheat), "");
  cheat.edit_result = [](MatchResult& result) { result.verdict->rule = rule::kDomain; };
  EXPECT_TRUE(Starts(Audit(cheat), "FAILED match m: round 9: the match is stored as forfeited"));
}

TEST(VerifyTest, SaysWhenItCanCheckNothing) {
  EXPECT_TRUE(
      Starts(Audit({.transcript = false, .remote = Party::kAdversary}), "unchecked any figure"));
}

}  // namespace
}  // namespace oxo
