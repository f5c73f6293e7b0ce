// Tests of a unit root in one series, or in the residuals of a regression.
#pragma once

#include <limits>

#include "equations/equation.hpp"

namespace cointrank {

/// A statistic, which is NaN if its regression is singular.
struct RootTest {
  double statistic = std::numeric_limits<double>::quiet_NaN();
  Index lags = 0;  ///< The order in levels, or else the bandwidth.
  Index date = 0;  ///< The first row after a break.
};

/// The augmented Dickey-Fuller t-ratio.
RootTest dickey_fuller(const Series& series, const Series& terms, const Equation& equation);

/// The same after Elliott, Rothenberg and Stock's detrending. The lags are chosen on a series that
/// least squares has detrended (Perron and Qu 2007).
RootTest dickey_fuller_gls(const Series& series, const Equation& equation);

/// Kwiatkowski, Phillips, Schmidt and Shin's statistic, whose null is stationarity.
RootTest kpss(const Series& series, const Equation& equation);

/// The least Dickey-Fuller t-ratio over the dates of a break, with 15% of the rows spared at each
/// end. The lags are chosen once, without the break.
RootTest zivot_andrews(const Series& series, const Equation& equation, bool in_level,
                       bool in_trend);

/// The Dickey-Fuller t-ratio of the first series' residuals on the others.
RootTest engle_granger(const Series& levels, const Equation& equation);

/// Phillips and Ouliaris' Zt for those residuals.
RootTest phillips_ouliaris(const Series& levels, const Equation& equation);

}  // namespace cointrank
