// One instruction set's kernels, gathered for `dispatch.cpp`.
#include "support/kernels.hpp"

#include "regimes/kernel.hpp"
#include "regression/kernel.hpp"
#include "scan/kernel.hpp"
#include "wald/kernel.hpp"

namespace cointrank::COINTRANK_TARGET {

Kernels kernels() {
  return {dot,       combine,   add_products, absorb,     factorise, shortlist_dates,
          fit_dates, scan_wald, scan_growing, scan_shifts};
}

}  // namespace cointrank::COINTRANK_TARGET
