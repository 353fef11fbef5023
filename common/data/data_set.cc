#include "common/data/data_set.h"

#include <algorithm>

namespace oxo {

double DataSet::At(size_t i, size_t j) const {
  if (!sparse) return row(i)[j];
  const std::span<const uint32_t> indices = sparse->IndicesOf(i);
  const auto found = std::ranges::lower_bound(indices, j);
  return found != indices.end() && *found == j ? sparse->ValuesOf(i)[found - indices.begin()] : 0;
}

}  // namespace oxo
