#include "common/transport/resume_registry.h"

#include <algorithm>

#include "common/base/hash.h"
#include "common/base/limits.h"

namespace oxo {
namespace {

constexpr size_t kMaxRetiredBytes = 32 * kMebibyte;
// What an entry takes beside its two messages.
constexpr size_t kEntryBytes = 1024;

// Both sides of a match may be remote.
std::string KeyOf(const ResumeCredentials& credentials) {
  return fmt::format("{} {}", NameOf(credentials.side), credentials.match_id);
}

}  // namespace

void ResumableMatch::Resume(std::unique_ptr<Stream> stream) {
  if (stream->Send(greeting_, After(kLingerSeconds)) != Io::kDone) return;
  {
    const std::lock_guard lock(mutex_);
    if (!result_) {
      // Any stream that was already waiting is cancelled on return, outside the lock.
      waiting_.swap(stream);
      offered_.notify_one();
      return;
    }
  }
  stream->Close(*result_, After(kLingerSeconds));
}

void ResumableMatch::End(const std::string& result) {
  std::unique_ptr<Stream> stream;
  {
    const std::lock_guard lock(mutex_);
    result_ = result;
    stream = std::move(waiting_);
  }
  if (stream) stream->Close(result, After(kLingerSeconds));
}

bool ResumableMatch::Superseded() {
  const std::lock_guard lock(mutex_);
  return waiting_ != nullptr;
}

std::unique_ptr<Stream> ResumableMatch::Await(Instant deadline) {
  std::unique_lock lock(mutex_);
  while (!waiting_ && !stop_ && Now() < deadline) {
    offered_.wait_until(lock, std::min(deadline, After(kPollSeconds)));
  }
  return std::move(waiting_);
}

void ResumeRegistry::Add(const std::shared_ptr<ResumableMatch>& resumable) {
  const std::lock_guard lock(mutex_);
  matches_[KeyOf(resumable->credentials())] = resumable;
}

void ResumeRegistry::Retire(const ResumableMatch& resumable, double seconds, size_t bytes) {
  const std::lock_guard lock(mutex_);
  retired_.push_back({KeyOf(resumable.credentials()), After(seconds), bytes + kEntryBytes});
  retired_bytes_ += retired_.back().bytes;
  Expire();
}

std::shared_ptr<ResumableMatch> ResumeRegistry::Find(const ResumeCredentials& credentials) {
  const std::lock_guard lock(mutex_);
  Expire();
  const auto found = matches_.find(KeyOf(credentials));
  if (found == matches_.end()) return nullptr;
  const ResumeCredentials& issued = found->second->credentials();
  const bool valid = SecretsEqual(issued.resume_token, credentials.resume_token) &&
                     issued.entrant == credentials.entrant;
  return valid ? found->second : nullptr;
}

void ResumeRegistry::Expire() {
  while (!retired_.empty() &&
         (retired_.front().until < Now() || retired_bytes_ > kMaxRetiredBytes)) {
    matches_.erase(retired_.front().key);
    retired_bytes_ -= retired_.front().bytes;
    retired_.pop_front();
  }
}

}  // namespace oxo
