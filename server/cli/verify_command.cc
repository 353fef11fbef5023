// oxo verify
#include "common/cli/command.h"
#include "server/record/audit/verify.h"
#include "server/record/standings/standings_text.h"

namespace oxo {
namespace {

std::string Matches(int64_t count) {
  return fmt::format("{} {}", count, count == 1 ? "match" : "matches");
}

constexpr size_t kSealDigits = 64;

bool IsSeal(std::string_view text) {
  return text.size() == kSealDigits &&
         text.find_first_not_of("0123456789abcdefABCDEF") == text.npos;
}

class VerifyCommand final : public Command {
 public:
  Flags flags() override {
    return {
        {"--ledger", &ledger_, "The ledger to check", true},
        {"MATCH", &options_.match, "The id of the one match to replay (default: all)"},
        {"--seal", &options_.seal, "A seal published earlier, which the ledger must hold"},
        {"--data", &options_.data, "Where a data file is now, if it has moved; may be repeated"},
        {"--strict", &strict_, "Also fail if anything is listed as not checked"}};
  }

  StatusOr<int> Run() override {
    // A seal that was copied badly would otherwise look like a rewritten ledger.
    if (!options_.seal.empty() && !IsSeal(options_.seal)) {
      return Invalid("'{}' is not a seal, which has {} hexadecimal digits",
                     Printable(options_.seal, 100), kSealDigits);
    }
    const auto report = [](const std::string& problem) { fmt::print("FAILED {}\n", problem); };
    OXO_ASSIGN_OR_RETURN(const Verification outcome, Verify(ledger_, options_, report));
    for (const auto& [what, matches] : outcome.unchecked) {
      fmt::print("not checked in {}: {}\n", Matches(matches), what);
    }
    if (outcome.running > 0) {
      fmt::print("not checked: {} that had not ended\n", Matches(outcome.running));
    }
    if (outcome.problems > 0) {
      fmt::print("the ledger failed {} of its checks\n", outcome.problems);
      return 1;
    }
    if (strict_ && (!outcome.unchecked.empty() || outcome.running > 0)) {
      fmt::print("no check failed, but not everything could be checked (--strict)\n");
      return 1;
    }
    if (outcome.links_after_seal > 0) {
      fmt::print("the seal given does not cover the last {} links of the chain\n",
                 outcome.links_after_seal);
    }
    if (options_.match.empty()) OXO_RETURN_IF_ERROR(PrintStandings());
    fmt::print("verified {}\n", Matches(outcome.matches));
    if (!outcome.seal.empty()) fmt::print("seal {}\n", outcome.seal);
    return 0;
  }

 private:
  // Of each phase that has opened, from the scores that were just checked.
  Status PrintStandings() const {
    OXO_ASSIGN_OR_RETURN(const auto scoreboard, Scoreboard::Open(ledger_));
    OXO_ASSIGN_OR_RETURN(const Standings current, scoreboard->Current());
    if (!current.definition || current.definition->version == 1) return OkStatus();
    for (const Phase& phase : current.definition->phases) {
      OXO_ASSIGN_OR_RETURN(const Standings standings, scoreboard->Of(phase.name));
      fmt::print("{}\n", StandingsText(standings));
      if (&phase == current.phase) break;
    }
    return OkStatus();
  }

  std::string ledger_;
  VerifyOptions options_;
  bool strict_ = false;
};

const bool kVerifyRegistered = Register<VerifyCommand>(
    "verify", "Check a ledger, and replay its matches to check their scores");

}  // namespace
}  // namespace oxo
