#pragma once

#include "regression/regressors.hpp"
#include "scan/kernel.hpp"

namespace cointrank {

/// The Cholesky factor of a regression's product moments.
struct MomentFactor {
  Matrix upper;
  /// The smallest share of a column's sum of squares that the earlier columns leave. Rounding
  /// errors grow as its reciprocal. Zero if the factorisation failed.
  double health = 0.0;
};

/// Product moments for every lag order from one pass over the rows that they share.
class Moments {
 public:
  /// `regressors` must outlive this object.
  Moments(const Regressors& regressors, const Kernel& kernel);

  [[nodiscard]] MomentFactor factor(Index lags) const;

 private:
  const Regressors* regressors_;
  Matrix shared_;
};

}  // namespace cointrank
