#include "common/base/limits.h"

namespace oxo {

Status CheckSize(int64_t dim, int64_t rounds, const Limits& limits) {
  if (dim < 0) return Invalid("the dimension is {}; it must be at least 1", dim);
  if (rounds < 0) return Invalid("the number of rounds is {}; it must be at least 1", rounds);
  if (dim > limits.dim) {
    return OverLimit("dimension {} is past the limit of {} (--max-dim)", dim, limits.dim);
  }
  if (rounds > limits.rounds) {
    return OverLimit("{} rounds are past the limit of {} (--max-rounds)", rounds, limits.rounds);
  }
  return OkStatus();
}

bool MemoryAccount::Take(int64_t bytes) {
  int64_t before = used_;
  do {
    if (bytes > capacity_ - before) return false;
  } while (!used_.compare_exchange_weak(before, before + bytes));
  return true;
}

Status MemoryAccount::Charge(int64_t bytes, std::string_view what) {
  if (!Take(bytes)) {
    // Rounded up, and in two parts since `bytes` may be near the largest integer.
    const int64_t mib = bytes / kMebibyte + (used_ + bytes % kMebibyte + kMebibyte - 1) / kMebibyte;
    return OverLimit("{} would take the match to {} MiB, past the limit of {} (--max-match-mib)",
                     what, mib, capacity_ / kMebibyte);
  }
  if (server_ != nullptr && !server_->Take(bytes)) {
    used_ -= bytes;
    return Error(StatusCode::kUnavailable,
                 "{} would take the server past its {} MiB (--max-server-mib); try again later",
                 what, server_->capacity_ / kMebibyte);
  }
  return OkStatus();
}

void MemoryAccount::Release(int64_t bytes) {
  used_ -= bytes;
  if (server_ != nullptr) server_->Release(bytes);
}

}  // namespace oxo
