#pragma once

#include <optional>

#include "regression/model.hpp"

namespace cointrank {

/// A system in a basis where its moments are well conditioned. Rank tests do not depend on the
/// basis, so levels and differences each get their own.
struct Whitened {
  Matrix levels;
  Matrix differences;  ///< Row t is the change from t - 1 to t; row 0 is zero.
  /// Added to a log determinant of residual covariances, restores the units of the data.
  double log_scale = 0.0;
};

/// Empty if a series is not finite, or is a combination of the others and the absorbed terms.
std::optional<Whitened> whiten(const Levels& data, const Model& model);

}  // namespace cointrank
