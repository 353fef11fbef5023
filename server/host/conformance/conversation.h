// One stream to the player under test, a message at a time.
#pragma once

#include <memory>
#include <string>

#include "server/host/conformance/checks.h"

namespace oxo {

// The player is told when the conversation ends.
class Conversation {
 public:
  // The first message that the player sent on the stream.
  struct Opening {
    bool refused = false;
    // The match that it said it was resuming, if any.
    std::string resumed_id;
  };

  static std::unique_ptr<Conversation> With(const PlayerUnderTest& player);
  virtual ~Conversation() = default;

  // What the next Open says in its invitation. The size is for an adversary only.
  uint32_t protocol_version = 1;
  int64_t dim = 0;
  int64_t rounds = 0;
  // Both set for a resume.
  std::string match_id;
  std::string resume_token;

  // Cuts any earlier stream, as a broken connection would, and sends an invitation.
  virtual StatusOr<Opening> Open() = 0;
  // Checks the hello that answered, and returns the game that would be played.
  virtual StatusOr<Game> Offer() const = 0;
  // For a person: what that hello offers.
  virtual std::string DescribeOffer() const = 0;
  // Accepts the match, and returns the player's move for round 1, as bytes.
  virtual StatusOr<std::string> FirstMove() = 0;
  // Fails unless the player then ends the stream with status OK.
  virtual Status End() = 0;

  // Opens a new match and returns its first move. From then on, Open resumes it.
  StatusOr<std::string> Begin();

 protected:
  // Set once a match has been begun.
  std::optional<Game> game_;
};

}  // namespace oxo
