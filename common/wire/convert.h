// Between the types of common/ and the messages of proto/. ToWire cannot fail. FromWire takes
// messages from anyone, so it validates them, after parse.h has bounded the memory that they take.
// Messages travel on a Stream (stream.h), which common/transport implements with gRPC.
#pragma once

#include <cstdint>
#include <string_view>

#include "common/game/adversary.h"

namespace oxo {
namespace v1 {
class Clock;
class Game;
class Handle;
class QuantumNoise;
class Refused;
class Result;
}  // namespace v1

inline constexpr uint32_t kProtocolVersion = 1;

void ToWire(const Game& game, v1::Game& out);
void ToWire(const Handle& handle, v1::Handle& out);
void ToWire(const MatchResult& result, v1::Result& out);
void ToWire(const QuantumNoise& noise, v1::QuantumNoise& out);
void ToWire(const ClockSettings& clock, v1::Clock& out);
// The status's code becomes Refused.code: see docs/protocol.md.
void ToWire(const Status& refusal, v1::Refused& out);

// These are safe on messages from anyone.

// The game is valid, and its size was checked against the limits before it was built.
StatusOr<Game> FromWire(const v1::Game& game, const Limits& limits);
// Fails, with the adversary's forfeit, only where the handle has too many terms or cannot be
// represented. Loss::Validate checks the rest.
StatusOr<Handle> FromWire(const v1::Handle& handle, size_t dim, const Limits& limits);
StatusOr<MatchResult> FromWire(const v1::Result& result, const Limits& limits);
StatusOr<QuantumNoise> FromWire(const v1::QuantumNoise& noise);
// Never OK.
Status FromWire(const v1::Refused& refused);

// Checks the version and the name in a peer's hello.
Status CheckHello(uint32_t protocol_version, std::string_view name);

// For a repeated field of doubles.
template <typename Repeated>
View ViewOf(const Repeated& field) {
  return {field.data(), static_cast<size_t>(field.size())};
}
template <typename Repeated>
Vector VectorOf(const Repeated& field) {
  return Vector(field.begin(), field.end());
}
template <typename Repeated>
void Append(View numbers, Repeated* field) {
  field->Add(numbers.data(), numbers.data() + numbers.size());
}

}  // namespace oxo
