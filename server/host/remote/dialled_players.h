// ExternalPlayers over gRPC: players that listen at grpc://HOST:PORT, and run:COMMAND programs.
#pragma once

#include <atomic>
#include <memory>
#include <string>
#include <vector>

#include "server/engine/referee/external_players.h"
#include "server/host/remote/program_settings.h"

namespace oxo {

struct DialTarget;
class StartedProgram;

struct DialSettings {
  // Each player has a clock of its own, which starts as this.
  ClockSettings clock = {};
  ProgramSettings programs = {};
};

class DialledPlayers final : public ExternalPlayers {
 public:
  // Setting `stop`, which may be null, ends any wait for a player.
  explicit DialledPlayers(DialSettings settings, const std::atomic<bool>* stop = nullptr)
      : settings_(std::move(settings)), stop_(stop) {}

  StatusOr<BuiltInAdversary> OpenAdversary(const AdversaryRequest& request,
                                           const MatchSettings& settings) override;
  StatusOr<OpenedLearner> OpenLearner(const Game& game, const MatchSettings& settings) override;

  // Where the player of this spec and side listens. Starts its program, unless that is running.
  StatusOr<DialTarget> Locate(const std::string& spec, Party side);

 private:
  struct Started {
    std::string spec;
    Party side;
    std::shared_ptr<StartedProgram> program;
  };

  const DialSettings settings_;
  const std::atomic<bool>* const stop_;
  // The one used last is at the back.
  std::vector<Started> started_;
};

inline ExternalPlayersFactory DialledPlayersFactory(const DialSettings& settings) {
  return [settings](const std::atomic<bool>* stop) {
    return std::make_unique<DialledPlayers>(settings, stop);
  };
}

}  // namespace oxo
