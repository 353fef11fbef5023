// The commands that Main and `oxo-adversary` share.
#pragma once

#include "client/cpp/competition.h"
#include "common/cli/command.h"

namespace oxo::client {

// A command that dials `oxo serve`.
class DiallingCommand : public Command {
 public:
  Flags flags() override;

 protected:
  // With $OXO_TOKEN, if no token was given.
  Connection connection() const;
  bool json() const { return json_; }

 private:
  Connection connection_;
  bool json_ = false;
};

class RulesCommand final : public DiallingCommand {
 public:
  static constexpr char kHelp[] = "Print a competition's rules";

  StatusOr<int> Run() override;
};

// `practise` or `compete`.
class EntryCommand : public DiallingCommand {
 public:
  static constexpr char kPractiseHelp[] = "Play a competition's games, unranked";
  static constexpr char kCompeteHelp[] = "Play your entry in a competition, or its league";

  explicit EntryCommand(bool ranked) : ranked_(ranked) {}

  Flags flags() override;
  StatusOr<int> Run() override;

 private:
  virtual StatusOr<Entry> MakeEntry() = 0;

  const bool ranked_;
  EntryOptions options_;
};

// Prints the JSON, or `label` and one line with the warnings under it. It is one write, since
// matches end on several threads.
void PrintLine(const std::string& label, const MatchResult& result, bool json);

}  // namespace oxo::client
