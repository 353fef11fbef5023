// oxo attack
#include <unistd.h>

#include <filesystem>
#include <nlohmann/json.hpp>

#include "common/output/summary.h"
#include "common/system/files.h"
#include "server/cli/player_flags.h"
#include "server/cli/stop_flag.h"
#include "server/engine/attack/attack.h"
#include "server/study/tables/study.h"

namespace oxo {
namespace {

// A bar on a terminal. In a log, a line at each tenth of a search that has lasted a while.
class SearchMeter {
 public:
  explicit SearchMeter(std::string_view figure) : figure_(figure) {}

  void Update(const AttackProgress& now) {
    const std::string label = fmt::format("{} matches, best {} {}", now.matches, figure_,
                                          now.best ? fmt::format("{:.6g}", *now.best) : "pending");
    const auto time = std::chrono::steady_clock::now();
    if (time < next_line_) return;
    next_line_ = time + std::chrono::milliseconds(terminal_ ? 100 : 2000);
    fmt::print(stderr, "{}searching: {:3.0f}%, {}{}", terminal_ ? "\r\033[K" : "", 100 * now.share,
               label, terminal_ ? "" : "\n");
  }

  void Clear() const {
    if (terminal_) std::fputs("\r\033[K", stderr);
  }

 private:
  const std::string_view figure_;
  const bool terminal_ = isatty(STDERR_FILENO) != 0;
  std::chrono::steady_clock::time_point next_line_ =
      std::chrono::steady_clock::now() + std::chrono::milliseconds(terminal_ ? 0 : 2000);
};

class AttackCommand final : public Command {
 public:
  Flags flags() override {
    AdversaryRequest& like = rules_.like;
    Flags flags = {
        {"--learner", &learner_, "A learner's spec, grpc://HOST:PORT or run:COMMAND"},
        {"--like", &like.spec, "Take the set and the constants of this built-in adversary"},
        {"--data", &like.data, "A data file for the adversary of --like"},
        {"--dim", &like.dim, "The dimension; by default 5, or the data's", false, 1},
        {"--rounds", &like.rounds, "The horizon; by default 1000, or the data's", false, 1},
        {"--class", &rules_.adversary_class, "oblivious, adaptive or fully-adaptive"},
        {"--seconds", &seconds_, "How long to search; by default 20", false, 1e-3, 1e7},
        {"--matches", &matches_, "Search for this many matches instead, which is repeatable", false,
         1},
        {"--seed", &seed_, "Fixes the search's draws and the reported match; by default 1"},
        {"--seeds", &settings_.fresh_seeds, "Fresh seeds on which a random learner is measured",
         false, 1, 10'000},
        {"--maximise", &goal_,
         "regret; or its share of the learner's bound, or of the paper's for adagrad: bound-share, "
         "printed-bound-share"},
        {"--jobs", &settings_.jobs, "Matches at once; 0 takes every core", false, 0, 1024},
        {"--out", &out_, "Save the winner here, for --adversary strategy --data FILE"},
        {"--json", &json_, "Print the winner's match as JSON"},
        {"--set", &rules_.set, "In place of --like: simplex, ball or box"},
        {"--radius", &rules_.radius, "The ball's radius, or half the box's side; by default 1"},
        {"--lipschitz", &rules_.lipschitz, "G; by default that of --like, or 1"},
        {"--exp-concavity", &rules_.exp_concavity, "alpha; by default that of --like, or 0"},
        {"--smoothness", &rules_.smoothness, "beta; by default that of --like, or none"},
        {"--strong-convexity", &rules_.strong_convexity, "mu; by default that of --like, or 0"},
        {"--hessian-lipschitz", &rules_.hessian_lipschitz, "M; by default that of --like, or none"},
        {"--curvature-ratio", &rules_.curvature_ratio, "kappa; by default that of --like, or none"},
        {"--margin", &rules_.margin, "How far outside the set the losses must be defined"},
    };
    AddDialFlags(dial_, flags);
    AddLimitFlags(like.limits, flags);
    return flags;
  }

  StatusOr<int> Run() override {
    OXO_RETURN_IF_ERROR(Configure());
    OXO_ASSIGN_OR_RETURN(const Game game, GameToAttack(rules_));
    SearchMeter meter(goal_);
    const StopOnSignals signals;
    settings_.stop = &StopOnSignals::asked;
    settings_.on_progress = [&](const AttackProgress& now) { meter.Update(now); };
    settings_.on_winner = [&](const std::string& text) {
      return out_.empty() ? OkStatus() : WriteWholeFile(out_, text);
    };
    const StatusOr<AttackReport> report =
        Attack(game, LearnersOf(learner_, DialledPlayersFactory(dial_)), settings_);
    meter.Clear();
    OXO_RETURN_IF_ERROR(report.status());
    Print(*report);
    PrintWarnings(report->result);
    return report->result.status == MatchStatus::kFinished ? 0 : 1;
  }

 private:
  Status Configure() {
    if (seconds_ && matches_) return Invalid("give --seconds or --matches, not both");
    settings_.seconds = seconds_.value_or(settings_.seconds);
    settings_.matches = matches_.value_or(0);
    settings_.seed = seed_.value_or(1);
    settings_.limits = rules_.like.limits;
    if (goal_ == "bound-share") {
      settings_.goal = AttackSettings::kShareOfBound;
    } else if (goal_ == "printed-bound-share") {
      settings_.goal = AttackSettings::kShareOfPrintedBound;
    } else if (goal_ != "regret") {
      return UnknownName("figure to maximise", goal_,
                         {"regret", "bound-share", "printed-bound-share"});
    }
    return out_.empty() ? OkStatus() : CheckOut();
  }

  // Before the search, so that its work is not lost.
  Status CheckOut() const {
    if (!rules_.like.data.empty() && WouldOverwrite(out_, rules_.like.data)) {
      return Invalid("--out would overwrite the data file; choose another name");
    }
    std::error_code error;
    const std::string folder = std::filesystem::absolute(out_, error).parent_path();
    if (std::filesystem::is_directory(out_, error)) {
      errno = EISDIR;
    } else if (access((folder + "/.").c_str(), W_OK) == 0) {
      return OkStatus();
    }
    return Invalid("cannot write {}: {}; choose another --out", Printable(out_),
                   std::generic_category().message(errno));
  }

  void Print(const AttackReport& report) const {
    Mean mean;
    for (const double regret : report.regrets) mean.Add(regret);
    if (json_) {
      Json json = ToJson(report.result);
      json["attack"] = {{"matches", report.matches_searched},
                        {"description", report.description},
                        {"printed_bound", OrNull(report.printed_bound)},
                        {"random_learner", report.random_learner},
                        {"regrets", report.regrets},
                        {"mean_regret", mean.count() > 0 ? Json(mean.value()) : Json()}};
      fmt::print("{}\n", Dump(json));
      return;
    }
    fmt::print("{}\nThe worst case found in {} matches{}:\n{}", Summary(report.result),
               report.matches_searched, *settings_.stop ? ", when the search was stopped" : "",
               Indented(report.description));
    if (mean.count() > 1) {
      fmt::print("The learner is random. On {} fresh seeds its mean regret is {} (95%).\n",
                 mean.count(), MeanText(mean));
    }
    const MatchResult& result = report.result;
    if (result.regret && result.regret_bound &&
        *result.regret > *result.regret_bound * (1 + 1e-9)) {
      fmt::print("The regret of this match PASSES the learner's bound.\n");
    }
    if (result.regret && report.printed_bound) {
      fmt::print(
          "The bound as the paper prints it comes to {:.6g}{}.\n", *report.printed_bound,
          *result.regret > *report.printed_bound * (1 + 1e-9) ? ", so this match REFUTES it" : "");
    }
    if (!out_.empty()) {
      fmt::print(
          "Saved. To play this match again, give `oxo play` the learner and: "
          "--adversary strategy --data {} --seed {}\n",
          Printable(out_, 4096), result.seed.value_or(0));
    }
  }

  static std::string Indented(std::string_view lines) {
    std::string text;
    for (const char c : lines) {
      if (text.empty() || text.back() == '\n') text += "  ";
      text += c;
    }
    return text;
  }

  std::string learner_ = "qons";
  AttackRules rules_;
  AttackSettings settings_;
  std::optional<double> seconds_;
  std::optional<int64_t> matches_;
  std::optional<uint64_t> seed_;
  std::string goal_ = "regret";
  DialSettings dial_;
  std::string out_;
  bool json_ = false;
};

const bool kAttackRegistered = Register<AttackCommand>(
    "attack", "Search for the losses that give a learner its largest regret");

}  // namespace
}  // namespace oxo
