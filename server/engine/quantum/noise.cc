#include "server/engine/quantum/noise.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "server/engine/quantum/phase.h"

namespace oxo {

uint64_t Faults::TakeBits(int count) {
  uint64_t bits = 0;
  Take(count, [&](int i) { bits |= uint64_t{1} << i; });
  return bits;
}

RegisterBits RegisterBits::Uniform(int bits, Random& random) {
  RegisterBits outcome(bits);
  for (int i = 0; i < outcome.count_; ++i) outcome.words_[i] = random.Bits();
  return outcome;
}

void RegisterBits::Add(double integer, int shift) {
  if (std::abs(integer) >= 0x1p62) {
    const int excess = std::ilogb(integer) - 60;
    integer = std::ldexp(integer, -excess);
    shift += excess;
  }
  __int128 carry = static_cast<__int128>(static_cast<int64_t>(integer)) << (shift % 64);
  for (int i = shift / 64; i < count_; ++i) {
    carry += words_[i];
    words_[i] = static_cast<uint64_t>(carry);
    carry >>= 64;
  }
}

double RegisterBits::Value() const {
  const int spare = 64 * count_ - bits_;
  const int64_t top = static_cast<int64_t>(words_[count_ - 1] << spare) >> spare;
  if (count_ == 1) return static_cast<double>(top);
  // A negative m is summed as its complement, -1 - m, in which nothing cancels.
  const uint64_t complement = top < 0 ? ~uint64_t{0} : 0;
  auto sum = static_cast<double>(static_cast<uint64_t>(top) ^ complement);
  for (int i = count_ - 2; i >= 0; --i) {
    sum = sum * 0x1p64 + static_cast<double>(words_[i] ^ complement);
  }
  return top < 0 ? -1 - sum : sum;
}

void ApplyFailures(const EstimateTask& task, Random& random, MutableView runs) {
  const int bits = task.circuit.bits_per_register;
  for (size_t first = 0; task.noise.failure > 0 && first < runs.size(); first += task.dim()) {
    if (random.Uniform() >= task.noise.failure) continue;
    for (double& estimate : runs.subspan(first, task.dim())) {
      estimate =
          std::ldexp(RegisterBits::Uniform(bits, random).Value(), -bits) * (2 * task.circuit.range);
    }
  }
}

Status MeasureExactly(const EstimateTask& task, const ExactBackend& backend, Random& random,
                      Shots shots) {
  const int qubits = task.grid_qubits();
  Faults dephasing(task.noise.dephasing, random);
  Faults readout(task.noise.readout, random);
  // Each shot's dephased qubits and its number.
  std::vector<std::pair<size_t, size_t>> order(shots.count);
  for (size_t shot = 0; shot < shots.count; ++shot)
    order[shot] = {dephasing.TakeBits(qubits), shot};
  std::ranges::sort(order);
  for (auto next = order.begin(); next != order.end();) {
    const size_t dephased = next->first;
    OXO_ASSIGN_OR_RETURN(const StateView state, backend.prepare(dephased));
    const Measurement measurement(state);
    for (; next != order.end() && next->first == dephased; ++next) {
      const size_t outcome = backend.outcome_at(measurement.Draw(random));
      Decode(outcome ^ readout.TakeBits(qubits), task.circuit, shots[next->second]);
    }
  }
  return OkStatus();
}

}  // namespace oxo
