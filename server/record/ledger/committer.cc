#include "server/record/ledger/committer.h"

#include <chrono>
#include <future>

namespace oxo {
namespace {

constexpr size_t kBatchBytes = size_t{1} << 20;
constexpr size_t kMaxQueuedBytes = size_t{3} << 19;
constexpr std::chrono::milliseconds kBatchTime(500);
constexpr std::chrono::milliseconds kTaskPeriod(900);

}  // namespace

Committer::Committer(std::unique_ptr<Database> database,
                     std::function<void(Database&)> periodic_task)
    : database_(std::move(database)),
      periodic_task_(std::move(periodic_task)),
      thread_([this] { Loop(); }) {}

Committer::~Committer() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = commit_now_ = true;
  }
  work_queued_.notify_one();
  thread_.join();
}

Status Committer::Run(Write write) {
  const auto promise = std::make_shared<std::promise<Status>>();
  std::future<Status> outcome = promise->get_future();
  {
    const std::lock_guard lock(mutex_);
    // A deep copy: plain copies of a Status share a reference count that ThreadSanitizer misreads.
    const auto done = [promise](const Status& status) {
      promise->set_value(Status(status.code(), status.message()));
    };
    queue_.push_back({std::move(write), done});
    commit_now_ = true;
  }
  work_queued_.notify_one();
  return outcome.get();
}

void Committer::Post(Write write, size_t bytes, Done done) {
  std::unique_lock lock(mutex_);
  queue_has_room_.wait(lock, [this] { return queued_bytes_ < kMaxQueuedBytes; });
  queue_.push_back({std::move(write), std::move(done)});
  queued_bytes_ += bytes;
  if (queued_bytes_ >= kBatchBytes) {
    commit_now_ = true;
    work_queued_.notify_one();
  }
}

void Committer::Loop() {
  auto next_task = std::chrono::steady_clock::now() + kTaskPeriod;
  for (bool last = false; !last;) {
    std::vector<Job> jobs;
    {
      std::unique_lock lock(mutex_);
      work_queued_.wait_for(lock, kBatchTime, [this] { return commit_now_; });
      jobs.swap(queue_);
      queued_bytes_ = 0;
      commit_now_ = false;
      last = stopping_;
    }
    queue_has_room_.notify_all();
    if (!jobs.empty()) Commit(jobs);
    if (const auto now = std::chrono::steady_clock::now(); now >= next_task) {
      periodic_task_(*database_);
      next_task = now + kTaskPeriod;
    }
  }
}

void Committer::Commit(std::vector<Job>& jobs) {
  const Status committed = database_->Transact([&] {
    for (Job& job : jobs) {
      job.status = job.write(*database_);
      if (Database::Failed(job.status)) return job.status;
    }
    return OkStatus();
  });
  for (const Job& job : jobs) job.done(committed.ok() ? job.status : committed);
}

}  // namespace oxo
