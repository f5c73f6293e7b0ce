#pragma once

#include <Eigen/Core>

namespace cointrank {

using Eigen::Index;
using Matrix = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;
using RowMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
using Indices = Eigen::Matrix<Index, Eigen::Dynamic, 1>;

/// A view of a matrix that is stored either way.
using Strided = Eigen::Map<const Matrix, 0, Eigen::Stride<Eigen::Dynamic, Eigen::Dynamic>>;

/// One system: rows are time, columns are series in levels.
using Levels = Eigen::Map<const RowMatrix>;

/// A column that keeps less than this share of its length, once the columns before it are
/// projected out, counts as a combination of them.
constexpr double kCollinear = 1e-7;

}  // namespace cointrank
