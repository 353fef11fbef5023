// `oxo sweep`.
#include <csignal>
#include <cstdio>
#include <filesystem>

#include "common/base/spec.h"
#include "common/cli/command.h"
#include "common/cli/flag_value.h"
#include "server/host/remote/dialled_players.h"
#include "server/record/ledger/ledger.h"
#include "server/study/slurm/slurm.h"
#include "server/study/slurm/slurm_batch.h"
#include "server/study/sweep/notes.h"
#include "server/study/sweep/runner.h"
#include "server/study/sweep/table.h"

namespace oxo {
namespace {

std::atomic<bool> stop_asked = false;
std::atomic<int> stop_signal = 0;

// The first Ctrl-C or SIGTERM asks the sweep to stop, and a second Ctrl-C ends the process.
void StopOnSignals() {
  struct sigaction action = {};
  action.sa_handler = [](int signal) {
    stop_signal = signal;
    stop_asked = true;
  };
  action.sa_flags = SA_RESTART;
  sigaction(SIGTERM, &action, nullptr);
  action.sa_flags = SA_RESTART | SA_RESETHAND;
  sigaction(SIGINT, &action, nullptr);
}

int ExitAsStopped() {
  PrintNote("stopped; finished runs are kept, and the same command plays the rest");
  return 128 + stop_signal;
}

Flags MatchFlags(Limits& limits, ClockSettings& clock) {
  Flags flags;
  AddLimitFlags(limits, flags);
  AddClockFlags(clock, flags);
  return flags;
}

class SweepCommand : public Command {
 public:
  Flags flags() override {
    SlurmResources& resources = slurm_.resources;
    Flags flags = {
        {"SPEC", &spec_, "The sweep's TOML file", true},
        {"--ledger", &ledger_, "Where results go; runs that it holds are not played again", true},
        {"--jobs", &jobs_, "Matches at once (default: all cores, or 1 for each Slurm task)", false,
         1, 4096},
        {"--shard", &shard_, "I/N: play only the I-th of N equal shares, with I from 0"},
        {"--executor", &executor_, "local or slurm"},
        {"--dry-run", &dry_run_, "Say what would be played or submitted, and change nothing"},
        {"--json", &json_, "Print a JSON object for each cell in place of the table"},
        {"--partition", &resources.partition, "Slurm: the partition"},
        {"--account", &resources.account, "Slurm: the account to charge"},
        {"--time", &resources.time, "Slurm: each task's time limit, such as 2:00:00"},
        {"--mem", &resources.memory, "Slurm: each task's memory, such as 2G"},
        {"--shards", &slurm_.shards, "Slurm: the number of tasks", false, 1, Shard::kMaxCount},
        {"--retries", &slurm_.retries, "Slurm: how often to resubmit a lost shard", false, 0, 100},
        {"--detach", &slurm_.detach, "Slurm: submit and return; run again without it to collect"},
        {"--batch", &batch_, "Slurm: given by a task's own script, to name its folder"}};
    for (const Flag& flag : MatchFlags(limits_, clock_)) flags.push_back(flag);
    return flags;
  }

  StatusOr<int> Run() override {
    OXO_RETURN_IF_ERROR(CheckExecutor());
    OXO_ASSIGN_OR_RETURN(const Shard shard, ParseShard(shard_.empty() ? "0/1" : shard_));
    OXO_ASSIGN_OR_RETURN(const SweepSpec spec, LoadSweepSpec(spec_));
    OXO_ASSIGN_OR_RETURN(const SweepPlan plan, SweepPlan::Of(spec, limits_));
    for (const std::string& note : plan.notes()) PrintNoteLine(note);
    if (executor_ == "slurm") return RunOnSlurm(plan);
    OXO_ASSIGN_OR_RETURN(const Selection runs,
                         batch_.empty() ? AllRuns(plan) : RunsOfBatch(batch_, plan));
    return RunHere(plan, RunsOfShard(plan, runs, shard));
  }

 private:
  Status CheckExecutor() const {
    if (executor_ == "slurm") {
      if (shard_.empty() && batch_.empty()) return OkStatus();
      return Invalid("--executor slurm makes its own shards; say how many with --shards N");
    }
    if (executor_ != "local") return UnknownName("executor", executor_, {"local", "slurm"});
    const SlurmResources& asked = slurm_.resources;
    const SlurmSettings usual;
    if (slurm_.detach || slurm_.shards != usual.shards || slurm_.retries != usual.retries ||
        !(asked.partition + asked.account + asked.time + asked.memory).empty()) {
      return Invalid(
          "--partition, --account, --time, --mem, --shards, --retries and --detach need "
          "--executor slurm");
    }
    return OkStatus();
  }

  StatusOr<int> RunHere(const SweepPlan& plan, const Selection& runs) const {
    std::unique_ptr<Ledger> ledger;
    if (!dry_run_) {
      OXO_ASSIGN_OR_RETURN(
          ledger, Ledger::Open(ledger_, {.batched = true, .write_ahead_log = shard_.empty()}));
    }
    OXO_ASSIGN_OR_RETURN(const Selection missing, MissingRuns(plan, runs, ledger_));
    std::fprintf(
        dry_run_ ? stdout : stderr, "%s\n",
        fmt::format("{} of {} runs are to play", CountRuns(missing), CountRuns(runs)).c_str());
    if (dry_run_) return 0;
    StopOnSignals();
    OXO_RETURN_IF_ERROR(Play(plan, missing, *ledger));
    ledger.reset();
    return stop_asked ? ExitAsStopped() : PrintResults(plan, runs);
  }

  Status Play(const SweepPlan& plan, const Selection& runs, Ledger& ledger) const {
    const auto external = [this](const std::atomic<bool>* stop) {
      return std::make_unique<DialledPlayers>(DialSettings{clock_}, stop);
    };
    ProgressDisplay display;
    const auto show = [&](const SweepProgress& now) {
      display.Update(now.played, now.total, "runs", now.share);
    };
    OXO_ASSIGN_OR_RETURN(const SweepProgress done,
                         PlayRuns(plan, runs, ledger, {jobs_, external, &stop_asked, show}));
    if (done.played > 0) {
      PrintNote("played {} runs in {:.2f} s; the matches themselves add up to {:.2f} s",
                done.played, display.seconds(), done.match_seconds);
    }
    return OkStatus();
  }

  StatusOr<int> RunOnSlurm(const SweepPlan& plan) {
    std::error_code error;
    slurm_.program = std::filesystem::read_symlink("/proc/self/exe", error);
    if (error) return Invalid("cannot find this program's own path: {}", error.message());
    slurm_.resources.cores = std::max<int64_t>(jobs_, 1);
    slurm_.task_flags = ChangedMatchFlags();
    if (dry_run_) {
      OXO_ASSIGN_OR_RETURN(const std::string text, DescribeSubmission(plan, ledger_, slurm_));
      std::fputs(text.c_str(), stdout);
      return 0;
    }
    StopOnSignals();
    OXO_ASSIGN_OR_RETURN(const SlurmEnd end, PlayOnSlurm(plan, ledger_, slurm_, stop_asked));
    if (end == SlurmEnd::kStillQueued) {
      PrintNote(
          "the jobs are in the queue; to collect them, run this command again without --detach");
      return 0;
    }
    return stop_asked ? ExitAsStopped() : PrintResults(plan, AllRuns(plan));
  }

  Words ChangedMatchFlags() {
    Limits usual_limits;
    ClockSettings usual_clock;
    const Flags usual = MatchFlags(usual_limits, usual_clock);
    const Flags given = MatchFlags(limits_, clock_);
    Words words;
    for (size_t i = 0; i < given.size(); ++i) {
      const std::string value = DefaultText(given[i]);
      if (value != DefaultText(usual[i])) words.insert(words.end(), {given[i].name, value});
    }
    return words;
  }

  StatusOr<int> PrintResults(const SweepPlan& plan, const Selection& runs) const {
    std::signal(SIGINT, SIG_DFL);
    std::signal(SIGTERM, SIG_DFL);
    OXO_ASSIGN_OR_RETURN(
        const RunCounts counts,
        PrintCells(plan, runs, ledger_, json_ ? TableFormat::kJson : TableFormat::kText));
    if (counts.failed + counts.not_played == 0) return 0;
    PrintNote(
        "{} runs finished, {} failed and {} were not played; the same command tries those again",
        counts.finished, counts.failed, counts.not_played);
    return 1;
  }

  std::string spec_;
  std::string ledger_;
  int64_t jobs_ = 0;
  std::string shard_;
  std::string executor_ = "local";
  bool dry_run_ = false;
  bool json_ = false;
  std::string batch_;
  SlurmSettings slurm_;
  Limits limits_;
  ClockSettings clock_;
};

const bool kRegistered =
    Register<SweepCommand>("sweep", "Play a grid of matches, on this machine or on Slurm");

}  // namespace
}  // namespace oxo
