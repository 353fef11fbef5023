// oxo export
#include "common/base/spec.h"
#include "common/cli/command.h"
#include "server/record/ledger/export.h"

namespace oxo {
namespace {

class ExportCommand final : public Command {
 public:
  Flags flags() override {
    return {{"--ledger", &ledger_, "The ledger to read", true},
            {"--format", &format_, "jsonl or csv"}};
  }

  StatusOr<int> Run() override {
    if (format_ != "jsonl" && format_ != "csv") {
      return UnknownName("format", format_, {"jsonl", "csv"});
    }
    OXO_ASSIGN_OR_RETURN(const auto reader, LedgerReader::Open(ledger_));
    OXO_RETURN_IF_ERROR(
        Export(*reader, format_ == "csv" ? ExportFormat::kCsv : ExportFormat::kJsonLines, stdout));
    return 0;
  }

 private:
  std::string ledger_;
  std::string format_ = "jsonl";
};

const bool kRegistered =
    Register<ExportCommand>("export", "Print a ledger's matches as JSON Lines or CSV");

}  // namespace
}  // namespace oxo
