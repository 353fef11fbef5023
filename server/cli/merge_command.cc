// oxo merge
#include <algorithm>

#include "common/base/spec.h"
#include "common/cli/command.h"
#include "server/record/ledger/merge.h"
#include "server/study/sweep/tuning.h"

namespace oxo {
namespace {

class MergeCommand final : public Command {
 public:
  Flags flags() override {
    return {{"OUT", &output_, "The ledger to add to; it is created if absent", true},
            {"IN", &inputs_, "The ledgers to read", true}};
  }

  StatusOr<int> Run() override {
    const auto is_tuning = [](const std::string& path) {
      return path.ends_with(kTuningLedgerSuffix);
    };
    const auto tuning = std::ranges::find_if(inputs_, is_tuning);
    if (tuning != inputs_.end() && !std::ranges::all_of(inputs_, is_tuning)) {
      return Invalid(
          "{} holds a sweep's tuning runs, which would bias the runs that it reports; leave it out",
          Printable(*tuning, 1000));
    }
    const StatusOr<MergeCounts> counts = Merge(output_, inputs_);
    const StatusCode code = counts.status().code();
    if (code == StatusCode::kFailedPrecondition || code == StatusCode::kDataLoss) {
      fmt::print(stderr, "oxo: {}\n", Message(counts.status()));
      return 1;
    }
    OXO_RETURN_IF_ERROR(counts.status());
    fmt::print("{} added, {} replaced a failed run, {} already there", counts->added,
               counts->replaced, counts->already_there);
    if (counts->other_build > 0) {
      fmt::print(" ({} with other figures from another version or platform; the first are kept)",
                 counts->other_build);
    }
    if (counts->running > 0) fmt::print(", {} left out as still running", counts->running);
    fmt::print("\n");
    return 0;
  }

 private:
  std::string output_;
  std::vector<std::string> inputs_;
};

const bool kMergeRegistered = Register<MergeCommand>("merge", "Gather several ledgers into one");

}  // namespace
}  // namespace oxo
