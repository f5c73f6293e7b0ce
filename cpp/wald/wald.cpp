#include "wald/wald.hpp"

#include <vector>

#include "regression/triangle.hpp"
#include "wald/gls.hpp"

namespace cointrank {
namespace {

enum Term : char { kConstant, kTrend, kStep, kSlope };

Matrix chosen_terms(Index rows, Index date, const std::vector<Term>& terms) {
  Matrix result = Matrix::Zero(rows, static_cast<Index>(terms.size()));
  Index column = 0;
  for (const Term term : terms) {
    const Index length = term == kStep || term == kSlope ? rows - date : rows;
    const Index last = term == kTrend || term == kSlope ? length : 1;
    result.col(column++).tail(length).setLinSpaced(1.0, static_cast<double>(last));
  }
  return result;
}

/// Lagging a restricted term would change nothing: the other terms and the impulses span the gap.
Model first_step_model(Index rows, Index date, const BreakHypothesis& hypothesis) {
  const auto terms = [&](const std::vector<Term>& which) {
    return chosen_terms(rows, date, which);
  };
  if (hypothesis.slope) return {terms({kConstant, kStep}), terms({kTrend, kSlope})};
  if (hypothesis.trend) return {terms({kConstant}), terms({kTrend, kStep})};
  return {terms({}), terms({kConstant, kStep})};
}

/// The Wald statistic for directions [begin, end) of every shift: the squares that their
/// regressors explain when they come last. `upper` factors [regressors of the shifts, response].
double explained_last(const Matrix& upper, Index n, Index begin, Index end) {
  const Index size = upper.cols() - 1;
  const Index tested = (end - begin) * (size / n);
  Matrix reordered = upper;
  Index early = 0;
  Index late = size - tested;
  for (Index j = 0; j < size; ++j) {
    reordered.col(begin <= j % n && j % n < end ? late++ : early++) = upper.col(j);
  }
  Triangle triangle(size + 1);
  triangle.absorb(reordered);
  return triangle.upper().col(size).segment(size - tested, tested).squaredNorm();
}

}  // namespace

std::optional<Wald> wald_at(const Matrix& levels, const BreakHypothesis& hypothesis, Index date,
                            const Model& given) {
  const Index n = levels.cols() - given.exogenous;
  const Matrix& dummies = given.unrestricted;
  Model model = first_step_model(levels.rows(), date, hypothesis);
  model.unrestricted.conservativeResize(Eigen::NoChange,
                                        model.unrestricted.cols() + dummies.cols());
  model.unrestricted.rightCols(dummies.cols()) = dummies;
  model.exogenous = given.exogenous;
  model.roots = given.roots;
  const auto step = first_step(levels, model, hypothesis.lags, {date}, hypothesis.impulses);
  if (!step || (dummies.cols() > 0 && !step->has_all_terms)) return std::nullopt;
  const Filter filter = estimate_filter(*step, hypothesis.rank);

  std::vector<Term> which{kConstant};
  if (hypothesis.trend) which.push_back(kTrend);
  if (hypothesis.level) which.push_back(kStep);
  if (hypothesis.slope) which.push_back(kSlope);
  const Matrix terms = chosen_terms(levels.rows(), date, which);
  Matrix filtered = filter_inputs(levels, hypothesis.lags) * filter.weights;
  filtered += dummies * filter.fixed_weights.bottomRows(dummies.cols());
  const Gls gls = regress_on_terms(filtered, terms, filter, given.roots);
  Matrix stochastic = levels;
  stochastic.rightCols(n) -= terms * gls.coefficients;

  const Index shifts = hypothesis.level && hypothesis.slope ? 2 : 1;
  const Index size = shifts * n;
  const Matrix upper = gls.upper.bottomRightCorner(size + 1, size + 1);
  Matrix spread = Matrix::Zero(size, size);
  for (Index first = 0; first < size; first += n) spread.block(first, first, n, n) = filter.basis;
  upper.topLeftCorner(size, size)
      .triangularView<Eigen::Upper>()
      .solveInPlace<Eigen::OnTheRight>(spread);
  return Wald{explained_last(upper, n, 0, hypothesis.rank),
              explained_last(upper, n, hypothesis.rank, n),
              filter.log_det,
              gls.coefficients.bottomRows(shifts),
              spread,
              stochastic};
}

}  // namespace cointrank
