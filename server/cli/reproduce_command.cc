// oxo reproduce
#include <unistd.h>

#include <algorithm>
#include <filesystem>

#include "common/base/spec.h"
#include "common/cli/command.h"
#include "common/system/files.h"
#include "server/pages/page.h"
#include "server/study/experiments/experiments.h"

namespace oxo {
namespace {

class ReproduceCommand : public Command {
 public:
  Flags flags() override {
    return {
        {"--out", &out_, "The folder for experiments.md and experiments.html"},
        {"--only", &only_,
         fmt::format("Run just this experiment: {}. May be repeated",
                     fmt::join(ExperimentNames(), ", "))},
        {"--jobs", &settings_.jobs, "Matches at once; 0 takes every core", false, 0, 1024},
        {"--seed", &seed_, "The base seed, by default 0"},
        {"--quick", &quick_, "Shorter and fewer matches: a check that it runs, in seconds"},
    };
  }

  StatusOr<int> Run() override {
    const std::vector<std::string_view> names = ExperimentNames();
    for (const std::string& name : only_) {
      if (std::ranges::count(names, name) == 0) return UnknownName("experiment", name, names);
    }
    settings_.seed = seed_.value_or(0);
    if (quick_) {
      settings_.rounds = 10'000;
      settings_.seeds = 4;
      settings_.tuning_seeds = 1;
      settings_.attack_matches = 200;
    }
    OXO_RETURN_IF_ERROR(MakeFolder());
    OXO_ASSIGN_OR_RETURN(Study study, RunExperiments(settings_, only_, [](std::string_view title) {
                           fmt::print(stderr, "{}\n", title);
                         }));
    if (quick_) study.note = "A quick run, too short and too small to judge by. " + study.note;
    const std::string text = ToMarkdown(study);
    fmt::print("{}", text);
    std::fflush(stdout);
    const std::string stem = std::filesystem::path(out_) / "experiments";
    OXO_RETURN_IF_ERROR(WriteWholeFile(stem + ".md", text));
    OXO_RETURN_IF_ERROR(WriteWholeFile(stem + ".html", ToPage(study)));
    fmt::print(stderr, "wrote {0}.md and {0}.html\n", Printable(stem));
    return 0;
  }

 private:
  // Before the minutes of play, not after them.
  Status MakeFolder() const {
    std::error_code error;
    std::filesystem::create_directories(out_, error);
    if (!error && access(out_.c_str(), W_OK) != 0) error.assign(errno, std::generic_category());
    if (!error) return OkStatus();
    return Invalid("cannot write to the folder {}: {}; choose another --out", Printable(out_),
                   error.message());
  }

  std::string out_ = "experiments";
  std::vector<std::string> only_;
  ExperimentSettings settings_;
  std::optional<uint64_t> seed_;
  bool quick_ = false;
};

const bool kReproduceRegistered = Register<ReproduceCommand>(
    "reproduce", "Test the paper's claims, and write a table and a page of plots");

}  // namespace
}  // namespace oxo
