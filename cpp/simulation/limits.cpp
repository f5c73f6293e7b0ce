// Brownian motion is drawn as a series in Legendre polynomials, not as a random walk. If the
// increments have coefficients x[k], the path has a[k-1] x[k-1] - a[k] x[k+1], with
// a[k] = 1 / (2 sqrt((2k+1)(2k+3))), and x[0] / 2 - a[0] x[1] for k = 0. Integrals become sums over
// k, and partialling out powers of time drops the first terms. With the omitted terms replaced by
// their mean and variance, the bias is of order terms^-3, against 1 / steps for a walk.
#include "simulation/limits.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>

#include "simulation/random.hpp"

namespace cointrank {
namespace {

class Sampler {
 public:
  explicit Sampler(const Limit& limit)
      : limit_(&limit),
        motions_(std::max(limit.equations, limit.trends)),
        weights_(limit.terms),
        increments_(limit.terms, motions_),
        path_(limit.terms, limit.trends),
        areas_(motions_ * (motions_ - 1) / 2),
        squares_(limit.trends, limit.trends),
        scores_(limit.trends + static_cast<Index>(limit.regimes.size()), limit.equations),
        gram_(limit.equations, limit.equations),
        eigenvalues_(limit.equations) {
    for (Index k = 0; k < limit.terms; ++k) {
      weights_(k) = 0.5 / std::sqrt(static_cast<double>(((2 * k) + 1) * ((2 * k) + 3)));
    }
  }

  void draw(RandomStream& random, Eigen::Ref<Eigen::RowVectorXd> statistics) {
    squares_.setZero();
    scores_.setZero();
    Index row = limit_->trends;
    for (const double length : limit_->regimes) {
      draw_path(random);
      add_integrals(random, length);
      // The tested power of time is orthogonal to the rest, so its score stands alone.
      if (limit_->powers > 0) {
        scores_.row(row++) = increments_.row(limit_->powers - 1).head(limit_->equations);
      }
    }
    const Eigen::LLT<Eigen::Ref<Matrix>> cholesky(squares_);
    cholesky.matrixL().solveInPlace(scores_.topRows(limit_->trends));

    gram_.noalias() = scores_.transpose() * scores_;
    statistics.head(limit_->equations) = gram_.diagonal();
    eigenvalues_.compute(gram_, Eigen::EigenvaluesOnly);
    statistics(limit_->equations) = eigenvalues_.eigenvalues().maxCoeff();
  }

 private:
  void draw_path(RandomStream& random) {
    random.fill_normal(increments_.data(), increments_.size());
    if (limit_->bridges) increments_.row(0).setZero();  // The first coefficient is the end point.
    const Index last = limit_->terms - 1;
    for (Index j = 0; j < limit_->trends; ++j) {
      const auto x = increments_.col(j);
      path_(0, j) = 0.5 * x(0);
      path_.col(j).tail(last) = weights_.head(last).cwiseProduct(x.head(last));
      path_.col(j).head(last) -= weights_.head(last).cwiseProduct(x.tail(last));
    }
  }

  /// Adds one regime's integrals of B B' and B dB', scaled to its length.
  void add_integrals(RandomStream& random, double length) {
    const Index trends = limit_->trends;
    const Index equations = limit_->equations;
    const Index kept = limit_->terms - limit_->powers;
    const auto path = path_.bottomRows(kept);
    const double omitted = 0.25 / static_cast<double>((2 * limit_->terms) - 1);

    squares_.noalias() += (length * length) * path.transpose() * path;
    squares_.diagonal().array() += length * length * omitted;

    auto cross = scores_.topRows(trends);
    cross.noalias() += length * path.transpose() * increments_.bottomLeftCorner(kept, equations);
    cross.diagonal().array() -= 0.5 * length;  // From the Stratonovich integral to Ito's.

    // The omitted terms add an antisymmetric matrix: the rest of the Levy areas.
    random.fill_normal(areas_.data(), areas_.size());
    areas_ *= length * std::sqrt(omitted);
    Index next = 0;
    for (Index i = 0; i < motions_; ++i) {
      for (Index j = 0; j < i; ++j, ++next) {
        if (i < trends && j < equations) cross(i, j) += areas_(next);
        if (j < trends && i < equations) cross(j, i) -= areas_(next);
      }
    }
  }

  const Limit* limit_;
  Index motions_;
  Vector weights_;
  Matrix increments_;
  Matrix path_;
  Vector areas_;
  Matrix squares_;
  Matrix scores_;
  Matrix gram_;
  Eigen::SelfAdjointEigenSolver<Matrix> eigenvalues_;
};

}  // namespace

void sample_limit(const Limit& limit, std::uint64_t seed, std::uint64_t first,
                  Eigen::Ref<RowMatrix> draws) {
  Sampler sampler(limit);
  for (Index i = 0; i < draws.rows(); ++i) {
    RandomStream random(seed, first + static_cast<std::uint64_t>(i));
    sampler.draw(random, draws.row(i));
  }
}

}  // namespace cointrank
