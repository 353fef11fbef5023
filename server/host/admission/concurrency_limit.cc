#include "server/host/admission/concurrency_limit.h"

namespace oxo {

StatusOr<ConcurrencyLimit::Slot> ConcurrencyLimit::Take(const std::string& entrant) {
  const std::lock_guard lock(mutex_);
  int64_t& taken = taken_[entrant];
  if (taken >= each_) {
    return Error(StatusCode::kAborted,
                 "you are at your limit of {} {} at once; try again when one ends", each_, what_);
  }
  ++taken;
  return Slot(&taken, [this](int64_t* count) {
    const std::lock_guard lock(mutex_);
    --*count;
  });
}

}  // namespace oxo
