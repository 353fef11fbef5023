#include "server/engine/quantum/estimate_task.h"

#include <algorithm>
#include <thread>
#include <vector>

namespace oxo {

Status InParallel(size_t count, int threads, const std::function<Status(size_t, size_t)>& work) {
  const size_t runs = std::min<size_t>(count, std::max(threads, 1));
  if (runs <= 1) return work(0, count);
  std::vector<Status> results(runs);
  const auto run = [&](size_t i) { results[i] = work(count * i / runs, count * (i + 1) / runs); };
  {
    std::vector<std::jthread> others;
    for (size_t i = 1; i < runs; ++i) others.emplace_back(run, i);
    run(0);
  }
  for (const Status& result : results) OXO_RETURN_IF_ERROR(result);
  return OkStatus();
}

}  // namespace oxo
