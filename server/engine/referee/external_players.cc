#include "server/engine/referee/external_players.h"

#include <utility>

#include "common/base/spec.h"

namespace oxo {

StatusOr<Address> ListeningAddress(std::string_view spec) {
  if (IsListening(spec)) {
    StatusOr<Address> address = ParseAddress(spec.substr(kListeningPrefix.size()));
    if (address.ok() && address->port != 0) return address;
  }
  return Invalid(
      "'{}' is not a player's address; write grpc://HOST:PORT, such as grpc://127.0.0.1:7071",
      Printable(spec));
}

StatusOr<std::vector<std::string>> StartedCommand(std::string_view spec) {
  const std::string_view text = spec.substr(kStartedPrefix.size());
  std::vector<std::string> words;
  bool in_word = false;
  char quote = 0;
  for (size_t i = 0; i < text.size(); ++i) {
    char c = text[i];
    if (c == '\0' || (quote == 0 && std::string_view("|&;<>`$").find(c) != text.npos)) {
      return Invalid(
          "'{}' has an unquoted '{}', but no shell reads the command; quote it, or put the command "
          "in a script",
          Printable(spec), Printable({&c, 1}));
    }
    if (quote == 0 && (c == ' ' || c == '\t' || c == '\n')) {
      in_word = false;
      continue;
    }
    if (!std::exchange(in_word, true)) words.emplace_back();
    if (quote == 0 ? c == '\'' || c == '"' : c == quote) {
      quote = quote == 0 ? c : '\0';
      continue;
    }
    const bool escapes = c == '\\' && quote != '\'' && i + 1 < text.size() &&
                         (quote == 0 || text[i + 1] == '"' || text[i + 1] == '\\');
    words.back() += escapes ? text[++i] : c;
  }
  if (quote != 0) return Invalid("'{}' has a quote that is not closed", Printable(spec));
  if (words.empty() || words[0].empty()) {
    return Invalid("'{}' names no command; write run:COMMAND, such as 'run:python3 mine.py'",
                   Printable(spec));
  }
  return words;
}

Status CheckExternalSpec(std::string_view spec) {
  return IsStarted(spec) ? StartedCommand(spec).status() : ListeningAddress(spec).status();
}

}  // namespace oxo
