// Group commit: one thread writes, and everything queued while it waits for the disk shares the
// next transaction.
#pragma once

#include <condition_variable>
#include <cstddef>
#include <functional>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

#include "server/record/ledger/database.h"

namespace oxo {

// Thread-safe. Writes happen in the order of the calls.
class Committer {
 public:
  // An error of the database fails the whole transaction. With any other error, a write must have
  // changed nothing, and fails alone.
  using Write = std::function<Status(Database&)>;
  using Done = std::function<void(const Status&)>;

  // `periodic_task` runs about once a second, outside any transaction.
  Committer(std::unique_ptr<Database> database, std::function<void(Database&)> periodic_task);
  // Commits what is queued.
  ~Committer();

  // Returns once the write is on disk, or has failed.
  Status Run(Write write);
  // Returns at once, unless too many `bytes` are queued. `done` is called on the writing thread,
  // before any later transaction.
  void Post(Write write, size_t bytes, Done done);

 private:
  struct Job {
    Write write;
    Done done;
    Status status = {};
  };

  void Loop();
  void Commit(std::vector<Job>& jobs);

  const std::unique_ptr<Database> database_;
  const std::function<void(Database&)> periodic_task_;

  std::mutex mutex_;
  std::condition_variable work_queued_;
  std::condition_variable queue_has_room_;
  // Guarded by mutex_.
  std::vector<Job> queue_;
  size_t queued_bytes_ = 0;
  bool commit_now_ = false;
  bool stopping_ = false;

  std::thread thread_;
};

}  // namespace oxo
