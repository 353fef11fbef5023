#pragma once

#include "common/base/linear.h"

namespace oxo {

// The positive semidefinite matrix nearest to a square one, in the Frobenius norm: its symmetric
// part with the negative eigenvalues clipped.
Matrix NearestSemidefinite(const Matrix& matrix);

}  // namespace oxo
