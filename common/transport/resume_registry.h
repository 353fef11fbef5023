// Where a peer that dialled in finds its match again after a broken connection.
#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include "common/game/verdict.h"
#include "common/transport/reconnector.h"

namespace oxo {

// What a Resume must show.
struct ResumeCredentials {
  std::string match_id;
  std::string resume_token;
  std::string entrant;
  Party side = Party::kAdversary;
};

// Passes the streams that resume one match to the thread that plays it. Thread-safe.
class ResumableMatch final : public Reconnector {
 public:
  // `greeting` is the first message sent on each resumed stream. `stop` ends any wait.
  ResumableMatch(ResumeCredentials credentials, std::string greeting, const std::atomic<bool>& stop)
      : credentials_(std::move(credentials)), greeting_(std::move(greeting)), stop_(stop) {}

  const ResumeCredentials& credentials() const { return credentials_; }
  const std::string& greeting() const { return greeting_; }

  // From the new stream's thread: hands it to the match, or sends the result if the match is over.
  void Resume(std::unique_ptr<Stream> stream);
  // From the match's thread: from now on a resumed stream gets this last message.
  void End(const std::string& result);

  bool Superseded() override;
  std::unique_ptr<Stream> Await(Instant deadline) override;

 private:
  const ResumeCredentials credentials_;
  const std::string greeting_;
  const std::atomic<bool>& stop_;

  std::mutex mutex_;
  std::condition_variable offered_;
  std::unique_ptr<Stream> waiting_;    // guarded by mutex_
  std::optional<std::string> result_;  // guarded by mutex_, and never changed once set
};

// The running matches, and those that ended so lately that their peers may have missed
// the result. Thread-safe.
class ResumeRegistry {
 public:
  void Add(const std::shared_ptr<ResumableMatch>& resumable);
  // Keeps a match that has ended for `seconds` more, or until newer ones need the room. `bytes` is
  // the size of the messages that it holds.
  void Retire(const ResumableMatch& resumable, double seconds, size_t bytes);
  // Null unless every part of the credentials is right.
  std::shared_ptr<ResumableMatch> Find(const ResumeCredentials& credentials);

 private:
  struct Retired {
    std::string key;
    Instant until;
    size_t bytes;
  };

  void Expire();

  std::mutex mutex_;  // guards the rest
  std::map<std::string, std::shared_ptr<ResumableMatch>> matches_;
  std::deque<Retired> retired_;
  size_t retired_bytes_ = 0;
};

}  // namespace oxo
