// Most of a state is usually known exactly, since it holds past observations. So covariances are
// kept for its uncertain entries alone, and the work in a row depends only on how many those are.
#include "filtering/kalman.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>
#include <vector>

#include "support/interrupt.hpp"

namespace cointrank {
namespace {

using Entries = std::vector<Index>;
constexpr double kLogTwoPi = 1.8378770664093454836;

/// An entry of a sparse matrix, such as T between the uncertain entries of two successive states.
struct Link {
  Index from;
  Index to;
  double value;
};

/// What the smoother needs of one row. F is the covariance of its observations.
struct FilteredRow {
  Entries before;     ///< The uncertain entries of the state before it.
  Entries uncertain;  ///< Those of its own state, until it is observed.
  Entries missing;
  Matrix design;       ///< F^(-1/2) Z.
  Matrix gain;         ///< F^(-1/2) Z P.
  Matrix surprises;    ///< F^(-1/2) times the errors of prediction.
  Matrix with_state;   ///< The filtered covariance of the missing entries of y with the state.
  Matrix covariance;   ///< The state's filtered covariance, if there is to be a scatter.
  Entries unresolved;  ///< The places in `uncertain` that the observations leave so.
};

/// Returns L M L' for a symmetric M, where L is a sparse matrix of so many rows.
Matrix carried(const Matrix& square, const std::vector<Link>& links, Index size) {
  Matrix half = Matrix::Zero(square.rows(), size);
  for (const Link& link : links) half.col(link.to) += link.value * square.col(link.from);
  const Matrix turned = half.transpose();
  Matrix whole = Matrix::Zero(size, size);
  for (const Link& link : links) whole.col(link.to) += link.value * turned.col(link.from);
  return whole;
}

Index count_of(const Entries& entries) { return static_cast<Index>(entries.size()); }

Index entry_at(const Entries& entries, Index place) {
  return entries[static_cast<std::size_t>(place)];
}

std::vector<Link> nonzeros(const Matrix& matrix) {
  std::vector<Link> links;
  for (Index from = 0; from < matrix.cols(); ++from) {
    for (Index to = 0; to < matrix.rows(); ++to) {
      if (matrix(to, from) != 0.0) links.push_back({from, to, matrix(to, from)});
    }
  }
  return links;
}

class KalmanPass {
 public:
  KalmanPass(const StateSpace& model, const Levels& values, Vector weights)
      : model_(model),
        values_(values),
        weights_(std::move(weights)),
        impact_(nonzeros(model.impact)),
        design_(model.design),
        is_shocked_((model.impact.array() != 0.0).rowwise().any()),
        places_(model.impact.rows()) {}

  /// Returns false if the observations of some row have a singular covariance.
  bool filter(Matrix state, const Matrix& inputs, Smoothed& result) {
    const Index shocks = model_.impact.cols();
    Entries live;
    for (Index i = 0; i < state.rows(); ++i) {
      if (model_.start_root.col(i).any()) live.push_back(i);
    }
    const Matrix root = model_.start_root(Eigen::all, live);
    Matrix covariance = root.transpose() * root;
    start_covariance_ = covariance;
    rows_.resize(static_cast<std::size_t>(values_.rows()));
    Matrix next(state.rows(), state.cols());
    for (Index t = 0; t < values_.rows(); ++t) {
      heed_interrupts();
      FilteredRow& row = rows_[static_cast<std::size_t>(t)];
      row.before = live;
      row.uncertain = reached_from(live);
      next.noalias() = model_.transition * state;
      for (const Link& link : impact_) {
        next.row(link.to) += link.value * inputs.row((t * shocks) + link.from);
      }
      state.swap(next);
      const Matrix impact = model_.impact(row.uncertain, Eigen::all);
      const Index first = model_.covariances.rows() > shocks ? t * shocks : 0;
      covariance = carried(covariance, links_of(row), count_of(row.uncertain));
      covariance.noalias() +=
          impact * (model_.covariances.middleRows(first, shocks) * impact.transpose());
      if (!observe(t, row, state, covariance, result)) return false;
      live.clear();
      for (const Index place : row.unresolved) live.push_back(entry_at(row.uncertain, place));
      covariance = covariance(row.unresolved, row.unresolved).eval();
    }
    result.end_covariance(live, live) = covariance;
    return true;
  }

  /// The backward recursions (4.44), for the score r and its covariance N.
  void smooth(Smoothed& result) {
    const Index n = values_.cols();
    const Index last = count_of(rows_.back().unresolved);
    Matrix score = Matrix::Zero(last, result.means.cols());
    Matrix information = Matrix::Zero(last, last);
    for (Index t = values_.rows() - 1; t >= 0; --t) {
      heed_interrupts();
      const FilteredRow& row = rows_[static_cast<std::size_t>(t)];
      const Index size = count_of(row.uncertain);
      Matrix r = Matrix::Zero(size, score.cols());
      Matrix spread = Matrix::Zero(size, size);
      r(row.unresolved, Eigen::all) = score;
      spread(row.unresolved, row.unresolved) = information;

      const Matrix moved = row.with_state * r;
      const Vector explained =
          (row.with_state * spread).cwiseProduct(row.with_state).rowwise().sum();
      for (Index i = 0; i < count_of(row.missing); ++i) {
        const Index j = entry_at(row.missing, i);
        result.means.row((t * n) + j) += moved.row(i);
        result.variances(t, j) = std::max(result.filtered_variances(t, j) - explained(i), 0.0);
      }
      if (weights_.size() > 0) {
        result.scatter(row.uncertain, row.uncertain) +=
            weights_(t) * (row.covariance - (row.covariance * spread * row.covariance));
      }

      r += row.design.transpose() * (row.surprises - (row.gain * r));
      spread -= (spread * row.gain.transpose()) * row.design;
      spread += row.design.transpose() * (row.design - (row.gain * spread));
      std::vector<Link> links = links_of(row);
      score.setZero(count_of(row.before), r.cols());
      for (Link& link : links) {
        score.row(link.from) += link.value * r.row(link.to);
        std::swap(link.from, link.to);
      }
      information = carried(spread, links, count_of(row.before));
    }
    const Entries& live = rows_.front().before;
    const Matrix& prior = start_covariance_;
    result.start(live, Eigen::all) += prior * score;
    result.start_variances(live) = (prior - (prior * information * prior)).diagonal().cwiseMax(0.0);
  }

 private:
  using Column = Eigen::SparseMatrix<double>::InnerIterator;

  /// The entries that a shock moves, or that depend on these ones of the state before.
  [[nodiscard]] Entries reached_from(const Entries& live) const {
    Eigen::Array<bool, Eigen::Dynamic, 1> is_reached = is_shocked_;
    for (const Index entry : live) {
      for (Column link(model_.transition, entry); link; ++link) is_reached(link.row()) = true;
    }
    Entries reached;
    for (Index i = 0; i < is_reached.size(); ++i) {
      if (is_reached(i)) reached.push_back(i);
    }
    return reached;
  }

  std::vector<Link> links_of(const FilteredRow& row) {
    for (Index place = 0; place < count_of(row.uncertain); ++place) {
      places_(entry_at(row.uncertain, place)) = place;
    }
    std::vector<Link> links;
    for (Index from = 0; from < count_of(row.before); ++from) {
      for (Column link(model_.transition, entry_at(row.before, from)); link; ++link) {
        links.push_back({from, places_(link.row()), link.value()});
      }
    }
    return links;
  }

  /// Conditions the predicted state on the observations of row `t`.
  bool observe(Index t, FilteredRow& row, Matrix& state, Matrix& covariance, Smoothed& result) {
    const Index n = values_.cols();
    design_.rightCols(model_.varying.cols()) = model_.varying.middleRows(t * n, n);
    Entries seen;
    for (Index j = 0; j < n; ++j) (std::isnan(values_(t, j)) ? row.missing : seen).push_back(j);

    row.design = design_(seen, row.uncertain);
    row.gain = row.design * covariance;
    row.surprises = -(design_(seen, Eigen::all) * state);
    row.surprises.colwise() += values_.row(t)(seen).transpose().eval();
    result.predicted_variances.row(t)(seen) = row.gain.cwiseProduct(row.design).rowwise().sum();
    const Eigen::LLT<Matrix> factor(row.gain * row.design.transpose());
    if (factor.info() != Eigen::Success) return false;
    const auto whiten = [&factor](Matrix& block) {
      if (block.size() > 0) block = factor.matrixL().solve(block);
    };
    whiten(row.design);
    whiten(row.gain);
    whiten(row.surprises);
    state(row.uncertain, Eigen::all) += row.gain.transpose() * row.surprises;
    covariance.noalias() -= row.gain.transpose() * row.gain;
    result.loglik.array() -= (0.5 * row.surprises.colwise().squaredNorm().transpose().array()) +
                             factor.matrixLLT().diagonal().array().log().sum() +
                             (0.5 * kLogTwoPi * static_cast<double>(seen.size()));

    row.unresolved = unresolved(row.uncertain, seen);
    const Matrix hidden = design_(row.missing, row.uncertain);
    row.with_state = hidden * covariance;
    result.filtered.middleRows(t * n, n) = design_ * state;
    result.filtered_variances.row(t)(row.missing) =
        row.with_state.cwiseProduct(hidden).rowwise().sum().cwiseMax(0.0).transpose();
    if (weights_.size() > 0) row.covariance = covariance;
    return true;
  }

  /// An entry is resolved if one of the observations is of it alone.
  [[nodiscard]] Entries unresolved(const Entries& uncertain, const Entries& seen) const {
    Entries resolved;
    for (const Index j : seen) {
      if ((design_.row(j).array() != 0.0).count() != 1) continue;
      design_.row(j).cwiseAbs().maxCoeff(&resolved.emplace_back());
    }
    Entries places;
    for (Index place = 0; place < count_of(uncertain); ++place) {
      if (std::count(resolved.begin(), resolved.end(), entry_at(uncertain, place)) == 0) {
        places.push_back(place);
      }
    }
    return places;
  }

  const StateSpace& model_;  // NOLINT(*-avoid-const-or-ref-data-members)
  Levels values_;
  Vector weights_;
  std::vector<Link> impact_;
  Matrix design_;
  Eigen::Array<bool, Eigen::Dynamic, 1> is_shocked_;
  Indices places_;
  Matrix start_covariance_;
  std::vector<FilteredRow> rows_;
};

}  // namespace

Smoothed smooth_states(const StateSpace& model, const Levels& values, const Matrix& starts,
                       const Matrix& inputs, const Vector& weights) {
  const Index size = starts.rows();
  Smoothed result;
  result.filtered.setZero(values.size(), starts.cols());
  result.filtered_variances.setZero(values.rows(), values.cols());
  result.predicted_variances = result.filtered_variances;
  result.variances = result.filtered_variances;
  result.start = starts;
  result.start_variances.setZero(size);
  result.end_covariance.setZero(size, size);
  if (weights.size() > 0) result.scatter.setZero(size, size);
  result.loglik.setZero(starts.cols());

  KalmanPass pass(model, values, weights);
  const bool is_regular = pass.filter(starts, inputs, result);
  result.means = result.filtered;
  if (is_regular) {
    pass.smooth(result);
  } else {
    result.loglik.setConstant(std::numeric_limits<double>::quiet_NaN());
  }
  return result;
}

}  // namespace cointrank
