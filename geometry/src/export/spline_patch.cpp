#include "export/spline_patch.hpp"

#include <Eigen/SparseLU>
#include <unsupported/Eigen/Splines>

namespace heddle {
namespace {

/// Interpolation at the Greville abscissae, which is always solvable (Schoenberg and Whitney).
class Collocation {
 public:
  explicit Collocation(int intervals) : sites_(intervals + spline_degree) {
    using Spline = Eigen::Spline<double, 1, spline_degree>;
    Spline::KnotVectorType knots(size() + spline_degree + 1);
    for (int i = 0; i < knots.size(); ++i)
      knots[i] = std::clamp(1.0 * (i - spline_degree) / intervals, 0.0, 1.0);
    Eigen::SparseMatrix<double> matrix(size(), size());
    matrix.reserve(Eigen::VectorXi::Constant(size(), 2 * spline_degree + 1));
    for (int i = 0; i < size(); ++i) {
      sites_[i] = knots.segment(i + 1, spline_degree).mean();
      const auto first = Spline::Span(sites_[i], spline_degree, knots) - spline_degree;
      const auto values = Spline::BasisFunctions(sites_[i], spline_degree, knots);
      for (int k = 0; k <= spline_degree; ++k) matrix.insert(i, first + k) = values[k];
    }
    matrix.makeCompressed();
    factors_.compute(matrix);
  }

  int size() const { return static_cast<int>(sites_.size()); }
  double site(int i) const { return sites_[i]; }

  /// From each column's values at the sites to its poles.
  Eigen::MatrixXd poles(const Eigen::MatrixXd& values) const { return factors_.solve(values); }

 private:
  std::vector<double> sites_;
  Eigen::SparseLU<Eigen::SparseMatrix<double>, Eigen::NaturalOrdering<int>> factors_;
};

}  // namespace

SplinePatch interpolate_sheet(const Sheet& sheet, int intervals_along, int intervals_across) {
  const Collocation along(intervals_along);
  const Collocation across(intervals_across);
  SplinePatch patch{along.size(), across.size(), {}};
  patch.poles.reserve(along.size() * across.size());
  for (int i = 0; i < along.size(); ++i) {
    for (int j = 0; j < across.size(); ++j)
      patch.poles.push_back(sheet(along.site(i), across.site(j)));
  }
  using EveryThird = Eigen::Stride<Eigen::Dynamic, 3>;
  for (int axis = 0; axis < 3; ++axis) {
    Eigen::Map<Eigen::MatrixXd, 0, EveryThird> values(
        &patch.poles[0][axis], across.size(), along.size(), EveryThird(3 * across.size(), 3));
    values = along.poles(across.poles(values).transpose()).transpose();
  }
  return patch;
}

}  // namespace heddle
