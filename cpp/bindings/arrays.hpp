// What the bindings share: NumPy inputs, and checks that turn bad ones into ValueError.
#pragma once

#include <pybind11/numpy.h>

#include <algorithm>
#include <initializer_list>
#include <optional>
#include <stdexcept>
#include <vector>

#include "support/types.hpp"

namespace cointrank {

namespace py = pybind11;

using Input = py::array_t<double, py::array::c_style | py::array::forcecast>;

/// Far above any real use, and low enough that no product of sizes overflows.
constexpr Index kLargestSize = 100'000;

inline void require(bool condition, const char* message) {
  if (!condition) throw std::invalid_argument(message);
}

inline bool within(std::initializer_list<Index> values, Index least, Index most) {
  return least <= std::min(values) && std::max(values) <= most;
}

inline bool ascending_within(const std::vector<Index>& values, Index least, Index most) {
  for (const Index value : values) {
    if (value < least || value > most) return false;
    least = value + 1;
  }
  return true;
}

inline Levels as_matrix(const Input& array) {
  require(array.ndim() == 2, "expected a matrix");
  return {array.data(), array.shape(0), array.shape(1)};
}

inline Levels as_shaped(const Input& array, Index rows, Index columns) {
  const Levels matrix = as_matrix(array);
  require(matrix.rows() == rows && matrix.cols() == columns, "a matrix has the wrong shape");
  return matrix;
}

inline Vector as_vector(const Input& array, Index size) {
  require(array.ndim() == 1 && array.size() == size, "a vector has the wrong size");
  return Eigen::Map<const Vector>(array.data(), size);
}

/// The `roots` of a `Model`.
inline Vector roots_of(const std::optional<Input>& weights, Index rows) {
  if (!weights) return {};
  require(weights->ndim() == 1 && weights->size() == rows, "there must be a weight for each row");
  const Eigen::Map<const Vector> values(weights->data(), rows);
  require(values.allFinite() && (values.array() > 0.0).all(), "weights must be positive");
  return values.cwiseSqrt();
}

inline py::array_t<double> as_flat_array(const Vector& values) {
  return py::array_t<double>(values.size(), values.data());
}

inline py::array_t<double> as_array(const RowMatrix& matrix) {
  py::array_t<double> result({matrix.rows(), matrix.cols()});
  std::copy_n(matrix.data(), matrix.size(), result.mutable_data());
  return result;
}

}  // namespace cointrank
