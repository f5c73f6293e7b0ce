#pragma once

#include "support/types.hpp"

namespace cointrank {

/// An uninitialised matrix that may have millions of rows. On Linux a large one asks for huge
/// pages, since faulting in small ones can take a quarter of a scan's time.
Matrix tall_matrix(Index rows, Index columns);

}  // namespace cointrank
