// What the programs print. Games and results become JSON here, which is both the output of --json
// and the form in which ledgers keep them. summary.h writes a result for a person, and progress.h
// shows how far a long job has come.
#pragma once

#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <string>
#include <string_view>

#include "common/game/result.h"

namespace oxo {

using Json = nlohmann::ordered_json;

// Null for an absent value or an empty text.
Json OrNull(const std::string& text);
template <typename T, typename AnyJson = Json>
AnyJson OrNull(const std::optional<T>& value) {
  return value ? AnyJson(*value) : AnyJson();
}

// Numbers read back to the same bits. What does not apply or is unknown is null.
Json ToJson(const Game& game);
Json ToJson(const MatchResult& result);
Json ToJson(const QuantumNoise& noise);
StatusOr<Game> GameFromJson(const Json& json);
// Reads the key "noise" of `parent`, which is absent or null where there is none.
StatusOr<QuantumNoise> NoiseIn(const Json& parent);
StatusOr<MatchResult> ResultFromJson(const Json& json);

// On one line. Bytes that are not UTF-8 are replaced.
std::string Dump(const Json& json);

// The same as text, for callers that need not compile the JSON library.
std::string ResultToJsonText(const MatchResult& result);
StatusOr<MatchResult> ResultFromJsonText(std::string_view text);

}  // namespace oxo
