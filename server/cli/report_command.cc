// oxo report

#include "common/base/spec.h"
#include "common/cli/command.h"
#include "common/system/files.h"
#include "server/pages/report.h"

namespace oxo {
namespace {

class ReportCommand : public Command {
 public:
  Flags flags() override {
    return {
        {"--ledger", &ledger_, "The ledger to read", true},
        {"--out", &out_, "The HTML file to write"},
        {"--max-matches", &limits_.matches, "List this many of the newest matches", false, 0, 1e5},
        {"--max-mib", &limits_.mebibytes, "Stop listing matches at this size", false, 1, 256},
    };
  }

  StatusOr<int> Run() override {
    if (WouldOverwrite(out_, ledger_)) {
      return Invalid("--out {} would overwrite the ledger; name another file", Printable(out_));
    }
    OXO_ASSIGN_OR_RETURN(const Report report, MakeReport(ledger_, limits_));
    OXO_RETURN_IF_ERROR(WriteWholeFile(out_, report.html));
    for (const std::string& omission : report.omissions) fmt::print(stderr, "{}\n", omission);
    fmt::print(stderr, "wrote {}\n", Printable(out_));
    return 0;
  }

 private:
  std::string ledger_;
  std::string out_ = "report.html";
  ReportLimits limits_;
};

const bool kReportRegistered =
    Register<ReportCommand>("report", "Write a ledger's results as one self-contained web page");

}  // namespace
}  // namespace oxo
