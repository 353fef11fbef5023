// `oxo sweep`.
#include <cstdio>
#include <filesystem>
#include <functional>
#include <optional>

#include "common/base/spec.h"
#include "common/cli/command.h"
#include "common/cli/flag_value.h"
#include "server/cli/player_flags.h"
#include "server/cli/stop_flag.h"
#include "server/record/ledger/ledger.h"
#include "server/study/slurm/slurm.h"
#include "server/study/slurm/slurm_batch.h"
#include "server/study/sweep/notes.h"
#include "server/study/sweep/runner.h"
#include "server/study/sweep/table.h"

namespace oxo {
namespace {

Flags MatchFlags(Limits& limits, DialSettings& dial) {
  Flags flags;
  AddLimitFlags(limits, flags);
  AddDialFlags(dial, flags);
  return flags;
}

// The exit status, if the command is to end before it prints results.
using EarlyExit = std::optional<int>;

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
    for (const Flag& flag : MatchFlags(limits_, dial_)) flags.push_back(flag);
    return flags;
  }

  StatusOr<int> Run() override {
    OXO_RETURN_IF_ERROR(CheckExecutor());
    OXO_ASSIGN_OR_RETURN(const Shard shard, ParseShard(shard_.empty() ? "0/1" : shard_));
    OXO_ASSIGN_OR_RETURN(const SweepSpec spec, LoadSweepSpec(spec_));
    for (const std::string& note : spec.notes) PrintNoteLine(note);
    OXO_ASSIGN_OR_RETURN(const SweepPlan plan, SweepPlan::Of(spec, limits_));
    for (const std::string& note : plan.notes()) PrintNoteLine(note);
    dial_.programs.folder = spec.folder;

    Selection runs = AllRuns(plan);
    if (!batch_.empty()) {
      OXO_ASSIGN_OR_RETURN(runs, RunsOfBatch(batch_, plan));
    } else if (spec.tuning_seeds > 0) {
      OXO_ASSIGN_OR_RETURN(const EarlyExit exit, Tune(plan, runs));
      if (exit) return *exit;
    }
    runs = RunsOfShard(plan, runs, shard);
    OXO_ASSIGN_OR_RETURN(const EarlyExit exit, Play(plan, runs, ledger_));
    if (exit || dry_run_) return exit.value_or(0);

    OXO_ASSIGN_OR_RETURN(
        const RunCounts counts,
        PrintCells(plan, runs, ledger_, json_ ? TableFormat::kJson : TableFormat::kText));
    const int64_t unfinished = ReportUnfinished(counts, "runs");
    if (!batch_.empty()) OXO_RETURN_IF_ERROR(BatchFolder(batch_).MarkDone(shard.index, unfinished));
    return unfinished > 0 || tuning_failed_ ? 1 : 0;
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

  // Plays the tuning runs, in a ledger of their own, and narrows `runs` to the chosen settings.
  StatusOr<EarlyExit> Tune(const SweepPlan& plan, Selection& runs) {
    SweepSpec spec = TuningSpec(plan.spec());
    std::erase_if(spec.learners, std::not_fn(HasSeveralSettings));
    OXO_ASSIGN_OR_RETURN(const SweepPlan tuning, SweepPlan::Of(spec, limits_));
    const std::string ledger = ledger_ + std::string(kTuningLedgerSuffix);
    PrintNote("tuning on other seeds, in {}", Printable(ledger, 1000));
    OXO_ASSIGN_OR_RETURN(const EarlyExit exit, Play(tuning, AllRuns(tuning), ledger));
    if (exit) return exit;
    if (dry_run_) {
      OXO_ASSIGN_OR_RETURN(const Selection missing, MissingRuns(tuning, AllRuns(tuning), ledger));
      if (CountRuns(missing) > 0) {
        PrintNote("the runs to report follow, once those have chosen the settings");
        return EarlyExit(0);
      }
    }
    OXO_ASSIGN_OR_RETURN(const RunCounts counts,
                         PrintCells(tuning, AllRuns(tuning), ledger, TableFormat::kNone));
    tuning_failed_ = ReportUnfinished(counts, "tuning runs") > 0;
    // A setting whose shard was lost might have been the best.
    if (counts.not_played > 0) return EarlyExit(1);
    OXO_ASSIGN_OR_RETURN(const std::vector<Choice> choices, ChooseSettings(tuning, ledger));
    PrintChoices(tuning, choices);
    runs = ChosenRuns(plan, choices);
    PrintNote("tuning is over; the runs to report follow");
    return EarlyExit();
  }

  // Plays those of `runs` that the ledger lacks. A dry run only says what they are.
  StatusOr<EarlyExit> Play(const SweepPlan& plan, const Selection& runs,
                           const std::string& ledger) {
    bool still_queued = false;
    if (executor_ == "slurm") {
      OXO_ASSIGN_OR_RETURN(const SlurmEnd end, PlayOnCluster(plan, runs, ledger));
      still_queued = end == SlurmEnd::kStillQueued;
    } else {
      OXO_RETURN_IF_ERROR(PlayHere(plan, runs, ledger));
    }
    if (still_queued) {
      PrintNote(
          "the jobs are in the queue; to collect them, run this command again without --detach");
    } else if (StopOnSignals::asked) {
      PrintNote("stopped; finished runs are kept, and the same command plays the rest");
    }
    if (StopOnSignals::asked) return EarlyExit(StopOnSignals::exit_status);
    return still_queued ? EarlyExit(0) : EarlyExit();
  }

  Status PlayHere(const SweepPlan& plan, const Selection& runs, const std::string& path) const {
    std::optional<StopOnSignals> signals;
    std::unique_ptr<Ledger> ledger;
    if (!dry_run_) {
      OXO_ASSIGN_OR_RETURN(
          ledger, Ledger::Open(path, {.batched = true, .write_ahead_log = shard_.empty()}));
    }
    OXO_ASSIGN_OR_RETURN(const Selection missing, MissingRuns(plan, runs, path));
    const std::string count =
        fmt::format("{} of {} runs are to play\n", CountRuns(missing), CountRuns(runs));
    if (!dry_run_) signals.emplace();
    std::fputs(count.c_str(), dry_run_ ? stdout : stderr);
    if (dry_run_) return OkStatus();
    ProgressDisplay display;
    const auto show = [&](const SweepProgress& now) {
      display.Update(now.played, now.total, "runs", now.share);
    };
    OXO_ASSIGN_OR_RETURN(const SweepProgress done, PlayRuns(plan, missing, *ledger,
                                                            {jobs_, DialledPlayersFactory(dial_),
                                                             &StopOnSignals::asked, show}));
    if (done.played > 0) {
      PrintNote("played {} runs in {:.2f} s; the matches themselves add up to {:.2f} s",
                done.played, display.seconds(), done.match_seconds);
    }
    return OkStatus();
  }

  StatusOr<SlurmEnd> PlayOnCluster(const SweepPlan& plan, const Selection& runs,
                                   const std::string& ledger) {
    std::error_code error;
    slurm_.program = std::filesystem::read_symlink("/proc/self/exe", error);
    if (error) return Invalid("cannot find this program's own path: {}", error.message());
    slurm_.resources.cores = std::max<int64_t>(jobs_, 1);
    slurm_.task_flags = TaskFlags();
    if (dry_run_) {
      OXO_ASSIGN_OR_RETURN(const std::string text, DescribeSubmission(plan, runs, ledger, slurm_));
      std::fputs(text.c_str(), stdout);
      return SlurmEnd::kMerged;
    }
    const StopOnSignals signals;
    // Losing the terminal is no reason to lose a place in the queue.
    return PlayOnSlurm(plan, runs, ledger, slurm_,
                       {.stop = StopOnSignals::asked, .leave_jobs = StopOnSignals::hung_up});
  }

  // --jobs, and each of the MatchFlags that is not at its default.
  Words TaskFlags() {
    Limits usual_limits;
    DialSettings usual_dial;
    const Flags usual = MatchFlags(usual_limits, usual_dial);
    const Flags given = MatchFlags(limits_, dial_);
    Words words = {"--jobs", std::to_string(slurm_.resources.cores)};
    for (size_t i = 0; i < given.size(); ++i) {
      const std::string value = DefaultText(given[i]);
      if (value != DefaultText(usual[i])) words.insert(words.end(), {given[i].name, value});
      const auto* const on = std::get_if<bool*>(&given[i].target);
      if (on != nullptr && **on) words.push_back(given[i].name);
    }
    return words;
  }

  // Returns how many runs did not finish, and says so if any did not.
  static int64_t ReportUnfinished(const RunCounts& counts, std::string_view runs) {
    const int64_t unfinished = counts.failed + counts.not_played;
    if (unfinished > 0) {
      PrintNote(
          "{} {} finished, {} failed and {} were not played; the same command tries those again",
          counts.finished, runs, counts.failed, counts.not_played);
    }
    return unfinished;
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
  DialSettings dial_;
  bool tuning_failed_ = false;
};

const bool kSweepRegistered =
    Register<SweepCommand>("sweep", "Play a grid of matches, on this machine or on Slurm");

}  // namespace
}  // namespace oxo
