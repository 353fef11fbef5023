// The Player service, apart from gRPC: it takes a stream from its hello to its result.
#pragma once

#include <atomic>
#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>
#include <string>

#include "common/transport/pending_streams.h"
#include "common/transport/resume_registry.h"
#include "server/host/admission/match_admission.h"

namespace oxo {

struct PlayerServiceOptions {
  // For what peers send before they are admitted. Each match then has limits of its own.
  Limits limits = {};
  int64_t max_matches = 256;  // --max-matches
  int64_t server_mib = 8192;  // --max-server-mib
  double hello_seconds = 10;  // --hello-seconds
  // Takes one line for each match that ends and each refusal, from any thread. May be empty.
  std::function<void(const std::string& line)> log = {};
};

struct ServiceCounters {
  // At this moment.
  int64_t running = 0;
  int64_t awaiting_hello = 0;
  int64_t memory_bytes = 0;
  // Since the start. Rounds count when their match ends.
  int64_t finished = 0;
  int64_t forfeited = 0;
  int64_t aborted = 0;
  int64_t refused = 0;
  int64_t resumed = 0;
  int64_t rounds = 0;
};

// Thread-safe.
class PlayerService {
 public:
  // `admission` must outlive this object.
  PlayerService(MatchAdmission& admission, PlayerServiceOptions options);

  // Plays or resumes a match with the peer on this side, or refuses it.
  void Serve(Party side, std::unique_ptr<Stream> stream, const std::string& token);

  // Refuses new matches from now on, and says whether the running ones ended by the deadline. They
  // may still be resumed.
  bool Drain(Instant deadline);
  // Makes every match end as aborted, and every Serve return soon.
  void Abort();

  ServiceCounters counters();

 private:
  // Each of these takes over `stream` if it succeeds, and leaves it for the refusal if it fails.
  Status Admit(Party side, std::unique_ptr<Stream>& stream, const std::string& token);
  Status Resume(const ResumeCredentials& credentials, std::unique_ptr<Stream>& stream);
  Status Play(const MatchRequest& request, std::unique_ptr<Stream>& stream);

  Status TakeSlot();
  void ReleaseSlot();
  void Record(const MatchRequest& request, const MatchResult& result, double seconds);

  MatchAdmission& admission_;
  const PlayerServiceOptions options_;
  MemoryAccount memory_;
  PendingStreams pending_;
  ResumeRegistry resume_registry_;
  std::atomic<bool> stop_ = false;

  std::mutex mutex_;
  std::condition_variable slot_released_;
  ServiceCounters counters_;  // guarded by mutex_
  bool draining_ = false;     // guarded by mutex_
};

}  // namespace oxo
