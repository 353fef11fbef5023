#include "server/engine/quantum/amplitudes.h"

#include <sys/mman.h>

#include <algorithm>

namespace oxo {
namespace {

constexpr size_t kCacheLine = 64;
constexpr size_t kHugePage = 2 * kMebibyte;

}  // namespace

StatusOr<AlignedArray> AllocateAligned(size_t count) {
  const size_t bytes = count * sizeof(Complex);
  const bool huge = bytes >= kHugePage;
  void* memory = nullptr;
  if (posix_memalign(&memory, huge ? kHugePage : kCacheLine, bytes) != 0) {
    return Error(StatusCode::kUnavailable, "the system has no {} MiB to spare for a state vector",
                 bytes / kMebibyte);
  }
  // Only advice: far fewer page faults where the system takes it.
  if (huge) madvise(memory, bytes, MADV_HUGEPAGE);
  return AlignedArray(static_cast<Complex*>(memory));
}

int64_t Workspace::Bytes(int qubits, int threads) {
  const int64_t state = int64_t{sizeof(Complex)} << qubits;
  return state + state / 256 + threads * std::min(4 * state, kMebibyte);
}

StatusOr<StateView> Workspace::Reserve(int qubits, int64_t extra_bytes) {
  const int64_t needed = Bytes(std::max(qubits, qubits_), threads_) + extra_bytes;
  if (needed > charged_) {
    OXO_RETURN_IF_ERROR(
        memory_.Charge(needed - charged_, fmt::format("a state vector of {} qubits", qubits)));
    charged_ = needed;
  }
  const size_t size = size_t{1} << qubits;
  if (qubits > qubits_) {
    state_.reset();
    qubits_ = -1;
    OXO_ASSIGN_OR_RETURN(state_, AllocateAligned(size));
    qubits_ = qubits;
  }
  return StateView(state_.get(), size);
}

Measurement::Measurement(std::span<const Complex> state)
    : state_(state),
      run_(std::min<size_t>(state.size(), 256)),
      running_totals_(state.size() / run_) {
  double total = 0;
  for (size_t i = 0; i < running_totals_.size(); ++i) {
    const View parts(reinterpret_cast<const double*>(&state[i * run_]), 2 * run_);
    total += Dot(parts, parts);
    running_totals_[i] = total;
  }
}

size_t Measurement::Draw(Random& random) const {
  // The draw is above 0 and at most the total, so the run that holds it has some weight.
  double left = (1 - random.Uniform()) * running_totals_.back();
  const size_t run = std::ranges::lower_bound(running_totals_, left) - running_totals_.begin();
  if (run > 0) left -= running_totals_[run - 1];
  size_t drawn = run * run_;
  for (size_t i = run * run_; left > 0 && i < (run + 1) * run_; ++i) {
    const double weight = std::norm(state_[i]);
    if (weight > 0) drawn = i;
    left -= weight;
  }
  return drawn;
}

}  // namespace oxo
