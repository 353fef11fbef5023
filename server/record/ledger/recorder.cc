#include "server/record/ledger/recorder.h"

#include "server/record/ledger/transcript.h"

namespace oxo {
namespace {

constexpr size_t kChunkBytes = size_t{64} << 10;

// The match's earlier error must not fail the transaction that other matches share.
Committer::Write UnlessFailed(std::shared_ptr<LiveMatch> live, Committer::Write write) {
  return [live = std::move(live), write = std::move(write)](Database& database) {
    if (!live->error.Get().ok()) return OkStatus();
    Status status = write(database);
    live->error.Update(status);
    return status;
  };
}

}  // namespace

void FirstError::Update(const Status& status) {
  if (status.ok()) return;
  const std::lock_guard lock(mutex_);
  status_.Update(status);
  failed_ = true;
}

Status FirstError::Get() const {
  if (!failed_) return OkStatus();
  const std::lock_guard lock(mutex_);
  return status_;
}

Recorder::Recorder(Committer& committer, FirstError* batch_errors, std::shared_ptr<LiveMatch> live,
                   MatchSettings settings, MatchInfo info, int64_t transcript_mib)
    : committer_(committer),
      batch_errors_(batch_errors),
      live_(std::move(live)),
      settings_(std::move(settings)),
      info_(std::move(info)),
      transcript_mib_(transcript_mib) {
  EncodeTranscriptHeader(buffer_);
}

Recorder::~Recorder() {
  if (!running_) return;
  // If this write fails too, the ledger aborts the orphan as soon as it can.
  committer_
      .Run([this](Database& database) {
        return live_->number == 0 ? OkStatus() : AbortRunningMatch(database, live_->id);
      })
      .IgnoreError();
}

Status Recorder::Start(const Game& game, int64_t owner) {
  constexpr std::string_view kCause =
      "the match was cut off: its process stopped, or could not write to the ledger";
  Entry entry = EncodeEntry(settings_, info_, AbortedResult(settings_, kCause, game), std::nullopt);
  entry.summary.status.reset();
  entry.summary.ended_ms.reset();
  entry.owner = owner;
  started_ms_ = entry.summary.started_ms;
  const size_t bytes = entry.result.size();
  OXO_RETURN_IF_ERROR(Commit(
      [live = live_, entry = std::move(entry)](Database& database) mutable {
        Status status = AddEntry(database, entry).status();
        live->number = entry.summary.number;
        return status;
      },
      bytes));
  running_ = true;
  return OkStatus();
}

Status Recorder::OnRound(const RoundRecord& record) {
  OXO_RETURN_IF_ERROR(live_->error.Get());
  const size_t before = buffer_.size();
  EncodeRound(record, previous_decision_, buffer_);
  const View kept = HasSparseRidge(record.handle) ? record.decision : View();
  previous_decision_.assign(kept.begin(), kept.end());
  if (settings_.answers_for_limits != Party::kServer &&
      posted_bytes_ + std::ssize(buffer_) > transcript_mib_ * kMebibyte) {
    buffer_.resize(before);
    // A transcript holds the moves of both sides, so of two remote sides neither is charged.
    return Forfeit(settings_.two_remote_sides ? Party::kServer : settings_.answers_for_limits,
                   rule::kLimit,
                   fmt::format("the transcript would pass the limit of {} MiB "
                               "(--max-transcript-mib)",
                               transcript_mib_));
  }
  live_->rounds.store(record.round, std::memory_order_relaxed);
  if (buffer_.size() >= kChunkBytes) PostChunks(false);
  return OkStatus();
}

void Recorder::OnRejected(int64_t /*round*/, View decision, const Handle& handle) {
  EncodeRejected(decision, handle, buffer_);
}

Status Recorder::OnOpaqueComparator(View values) {
  EncodeComparatorValues(values, buffer_);
  return OkStatus();
}

Status Recorder::Finish(const MatchResult& result, std::optional<double> score) {
  PostChunks(true);
  Entry entry = EncodeEntry(settings_, info_, result, score);
  entry.summary.started_ms = started_ms_;
  entry.summary.transcript_bytes = posted_bytes_;
  entry.transcript_sha256 = hasher_.Hex();
  const size_t bytes = entry.result.size();
  OXO_RETURN_IF_ERROR(Commit(
      [live = live_, entry = std::move(entry)](Database& database) mutable {
        entry.summary.number = live->number;
        return EndEntry(database, entry);
      },
      bytes));
  running_ = false;
  return OkStatus();
}

void Recorder::PostChunks(bool all) {
  std::string_view rest = buffer_;
  while (rest.size() >= (all ? 1 : kChunkBytes)) {
    const std::string_view chunk = rest.substr(0, kChunkBytes);
    rest.remove_prefix(chunk.size());
    hasher_.Add(chunk);
    posted_bytes_ += std::ssize(chunk);
    Post([live = live_, part = posted_parts_++, bytes = std::string(chunk)](
             Database& database) { return AddChunk(database, live->number, part, bytes); },
         chunk.size());
  }
  buffer_.erase(0, buffer_.size() - rest.size());
}

void Recorder::Post(Committer::Write write, size_t bytes) {
  committer_.Post(UnlessFailed(live_, std::move(write)), bytes,
                  [live = live_, batch_errors = batch_errors_](const Status& status) {
                    live->error.Update(status);
                    if (batch_errors != nullptr) batch_errors->Update(status);
                  });
}

Status Recorder::Commit(Committer::Write write, size_t bytes) {
  if (batch_errors_ != nullptr) {
    Post(std::move(write), bytes);
    return batch_errors_->Get();
  }
  live_->error.Update(committer_.Run(UnlessFailed(live_, std::move(write))));
  return live_->error.Get();
}

}  // namespace oxo
