// oxo export
#include <map>

#include "common/base/spec.h"
#include "common/cli/command.h"
#include "server/record/ledger/export.h"

namespace oxo {
namespace {

class ExportCommand final : public Command {
 public:
  Flags flags() override {
    return {{"--ledger", &ledger_, "The ledger to read", true},
            {"--format", &format_,
             "jsonl or csv, with a line a match; or curves, with a CSV row for each point of a "
             "regret curve"}};
  }

  StatusOr<int> Run() override {
    const std::map<std::string, ExportFormat> formats = {{"jsonl", ExportFormat::kJsonLines},
                                                         {"csv", ExportFormat::kCsv},
                                                         {"curves", ExportFormat::kCurves}};
    if (!formats.contains(format_))
      return UnknownName("format", format_, {"jsonl", "csv", "curves"});
    OXO_ASSIGN_OR_RETURN(const auto reader, LedgerReader::Open(ledger_));
    OXO_RETURN_IF_ERROR(Export(*reader, formats.at(format_), stdout));
    return 0;
  }

 private:
  std::string ledger_;
  std::string format_ = "jsonl";
};

const bool kExportRegistered =
    Register<ExportCommand>("export", "Print a ledger's matches as JSON Lines or CSV");

}  // namespace
}  // namespace oxo
