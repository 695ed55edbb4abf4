// After Yarin et al., with a bulk modulus added. Tensors are in the unrotated frame:
//     be = U Cp^-1 U (isochoric),   T = (G + 4 C2 x + 6 C3 x^2) dev be,
//     Q' = (gamma - mu) T - gamma Q,   Kirchhoff stress = T - Q + K J (J - 1) I,
//     Cp' = Gamma (3 C / tr be - Cp),   Gamma = Gamma0 exp(-(Z / stress)^(2n) / 2).
// Backward Euler makes Cp the unimodular part of Cp_before + xi C, with one unknown xi.
#include "core/require.hpp"
#include "core/roots.hpp"
#include "laws/finite_strain.hpp"
#include "materials/describe.hpp"

namespace heddle {
namespace {

using std::cbrt, std::exp, std::pow, std::sqrt;

/// Zero, with no derivative, where the argument is round-off.
template <class T>
T guarded_sqrt(const T& x) {
  return value_of(x) > 1e-15 ? sqrt(x) : T(0);
}

// Every tensor here is symmetric, and is held as its six terms, like a stress.

template <class T>
T trace_of(const Voigt<T>& a) {
  return a[0] + a[1] + a[2];
}

/// a + shift I.
template <class T>
Voigt<T> plus_identity(Voigt<T> a, const T& shift) {
  for (int i = 0; i < 3; ++i) a[i] += shift;
  return a;
}

/// a : b.
template <class T>
T contraction(const Voigt<T>& a, const Voigt<T>& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + 2.0 * (a[3] * b[3] + a[4] * b[4] + a[5] * b[5]);
}

/// The inverse times the determinant.
template <class T>
Voigt<T> adjugate_of(const Voigt<T>& a) {
  Voigt<T> result;
  for (int i = 0; i < 3; ++i) {
    const int j = (i + 1) % 3;
    const int k = (i + 2) % 3;
    result[i] = a[j] * a[k] - a[3 + i] * a[3 + i];
    result[3 + i] = a[3 + j] * a[3 + k] - a[i] * a[3 + i];
  }
  return result;
}

template <class T>
T determinant_of(const Voigt<T>& a, const Voigt<T>& adjugate) {
  return a[0] * adjugate[0] + a[5] * adjugate[5] + a[4] * adjugate[4];
}

/// a b a.
template <class T>
Voigt<T> congruence(const Voigt<T>& a, const Voigt<T>& b) {
  Voigt<T> result;
#pragma GCC unroll 3
  for (int i = 0; i < 3; ++i) {
    const auto times = [&](const Voigt<T>& tensor, int column, const T& x, const T& y, const T& z) {
      const std::array<int, 3>& terms = voigt_index[column];
      return x * tensor[terms[0]] + y * tensor[terms[1]] + z * tensor[terms[2]];
    };
    const std::array<int, 3>& row = voigt_index[i];
    const auto of_product = [&](int column) {
      return times(b, column, a[row[0]], a[row[1]], a[row[2]]);
    };
    const T x = of_product(0), y = of_product(1), z = of_product(2);
    for (const int j : {i, (i + 1) % 3}) result[row[j]] = times(a, j, x, y, z);
  }
  return result;
}

/// Newton's step for tr U, given the invariants of an isochoric C = U U.
template <class T>
T trace_step(const T& trace, const T& i1, const T& i2) {
  const T minors = (trace * trace - i1) / 2.0;
  return (minors * minors - 2.0 * trace - i2) / (2.0 * minors * trace - 2.0);
}

/// From its upper bound.
double trace_of_stretch(double i1, double i2) {
  double trace = sqrt(3 * i1);
  for (int i = 0; i < 60; ++i) {
    const double step = trace_step(trace, i1, i2);
    trace -= step;
    if (std::abs(step) < 1e-14 * trace) break;
  }
  return trace;
}

/// The square root of C comes from its invariants (Hoger and Carlson, 1984), with the powers of
/// each tensor reduced by Cayley and Hamilton's theorem.
template <class T>
struct Deformation {
  explicit Deformation(const Voigt<T>& strain) : c(stress_vector(right_cauchy_green(strain))) {
    Voigt<T> c_inverse = adjugate_of(c);
    j = sqrt(determinant_of(c, c_inverse));
    scale = 1.0 / cbrt(j * j);
    c *= scale;
    c_inverse *= scale * scale;
    const T i1 = trace_of(c);
    const T i2 = trace_of(c_inverse);
    T trace(trace_of_stretch(value_of(i1), value_of(i2)));
    trace -= trace_step(trace, i1, i2);  // at the root, this step gives the derivatives
    const T minors = (trace * trace - i1) / 2.0;
    u = plus_identity<T>(c * minors - c_inverse, trace + i2) * (1.0 / (trace * minors - 1.0));
    u_inverse = plus_identity<T>(c - u * trace, minors);
  }
  Voigt<T> c, u, u_inverse;  ///< Isochoric.
  T j, scale;                ///< J and J^(-2/3).
};

class YeohViscoplastic final : public Law {
 public:
  explicit YeohViscoplastic(const Parameters& p)
      : shear_(number(p, "E") / 3),
        c2_(number(p, "C2")),
        c3_(number(p, "C3")),
        bulk_(number(p, "K")),
        decay_(number(p, "gamma")),
        relaxing_share_(1 - number(p, "mu") / decay_),
        flow_rate_(number(p, "Gamma0")),
        resistance_(number(p, "Z")),
        exponent_(number(p, "n")),
        split_(std::get<std::string>(p.at("invariant")) == "split") {
    require(relaxing_share_ >= 0, "mu", "must not exceed gamma");
  }

  Kinematics kinematics() const override { return Kinematics::finite_strain; }

  std::vector<std::string> state_names() const override {
    std::vector<std::string> names;
    for (const char* name : {"plastic_strain", "relaxed_stress", "elastic_stress"}) {
      add_components(names, name);
    }
    return names;
  }

  Vector6 plastic_strain(std::span<const double> state) const override {
    return Vector6(state.data());
  }

  [[gnu::flatten]] bool update(const Increment& increment, std::span<const double> before,
                               std::span<double> after, Response& response) const override {
    if (!is_admissible(increment.strain)) return false;
    const History history = recall(before, increment.time);
    const Deformation<double> plain(increment.strain);
    const double most = increment.time * flow_rate_;
    const double xi = find_root([&](double x) { return flow(plain, history, x).residual; }, 0, most,
                                1e-14 * std::max(1.0, most));

    using Dual = ceres::Jet<double, 7>;  // six strains and xi
    const Deformation<Dual> dual(independent<Dual>(increment.strain));
    const Flow<Dual> end = flow(dual, history, Dual(xi, 6));
    const Voigt<Dual> kirchhoff =
        plus_identity<Dual>(end.elastic - end.relaxed, bulk_ * dual.j * (dual.j - 1.0));
    const Voigt<Dual> stress = congruence(dual.u_inverse, kirchhoff) * dual.scale;
    const Vector6 xi_by_strain = -end.residual.v.head<6>() / end.residual.v[6];
    for (int i = 0; i < 6; ++i) {
      response.stress[i] = stress[i].a;
      response.tangent.row(i) = stress[i].v.head<6>() + stress[i].v[6] * xi_by_strain;
      after[i] = i < 3 ? (end.cp[i].a - 1) / 2 : end.cp[i].a;
      after[6 + i] = end.relaxed[i].a;
      after[12 + i] = end.elastic[i].a;
    }
    return is_finite(response);
  }

 private:
  /// Q at the end is `relaxed + weight T`: exact if T is linear in time.
  struct History {
    Vector6 cp, relaxed;
    double weight, time;
  };

  template <class T>
  struct Flow {
    Voigt<T> cp, elastic, relaxed;
    T residual;
  };

  History recall(std::span<const double> state, double dt) const {
    const auto part = [&](int first) { return Vector6(Eigen::Map<const Vector6>(&state[first])); };
    const double fade = exp(-decay_ * dt);
    const double mean = mean_relaxation(decay_ * dt);
    return {stress_vector(right_cauchy_green(part(0))),
            fade * part(6) + relaxing_share_ * (mean - fade) * part(12),
            relaxing_share_ * (1 - mean), dt};
  }

  template <class T>
  [[gnu::flatten, gnu::noinline]] Flow<T> flow(const Deformation<T>& d, const History& history,
                                               const T& xi) const {
    Flow<T> end;
    end.cp = history.cp.cast<T>() + d.c * xi;
    const Voigt<T> adjugate = adjugate_of(end.cp);
    const T scale = 1.0 / cbrt(determinant_of(end.cp, adjugate));
    end.cp *= scale;
    const Voigt<T> be = congruence(d.u, adjugate) * (scale * scale);
    const T mean = trace_of(be) / 3.0;
    const Voigt<T> direction = plus_identity<T>(be, -mean);
    T x = trace_of(d.c) - 3.0;
    if (split_) {
      const T sum = guarded_sqrt(trace_of(be) - 3.0) + guarded_sqrt(trace_of(end.cp) - 3.0);
      x = sum * sum;
    }
    end.elastic = direction * (shear_ + 4 * c2_ * x + 6 * c3_ * x * x);
    for (int i = 0; i < 6; ++i)
      end.relaxed[i] = history.relaxed[i] + history.weight * end.elastic[i];
    end.residual = xi * mean;

    const T size = contraction(direction, direction);
    if (value_of(size) < 1e-28) return end;
    const T driving = contraction<T>(end.elastic - end.relaxed, direction) / sqrt(size / 1.5);
    if (value_of(driving) <= 0) return end;
    const T barrier = pow(resistance_ / driving, 2 * exponent_) / 2.0;
    if (value_of(barrier) < 500) end.residual -= history.time * flow_rate_ * exp(-barrier);
    return end;
  }

  double shear_, c2_, c3_, bulk_, decay_, relaxing_share_, flow_rate_, resistance_, exponent_;
  bool split_;
};

}  // namespace

LawDescription describe_yeoh_viscoplastic() {
  return {
      .name = "yeoh-viscoplastic",
      .id = 11,
      .summary = "Finite strain, isotropic: Yeoh elasticity, relaxation and plastic flow",
      .source =
          "Yarin, Sankaran, An, Pourdeyhimi: Constitutive modeling of polymers accounting "
          "for their hyperelasticity, plasticity, creep and viscoelastic relaxation",
      .parameters =
          {{"E", quantity::stress, positive, "instantaneous Young's modulus"},
           {"C2", quantity::stress, not_negative, "Yeoh's second constant"},
           {"C3", quantity::stress, not_negative, "Yeoh's third constant"},
           {"K", quantity::stress, positive, "bulk modulus; by default 500 E, near incompressible",
            [](const Parameters& p) -> Value { return 500 * number(p, "E"); }},
           {"gamma", quantity::rate, positive, "rate of relaxation"},
           {"mu", quantity::rate, not_negative, "gamma times the share of stress that remains"},
           {"Gamma0", quantity::rate, not_negative, "limiting rate of plastic flow"},
           {"Z", quantity::stress, positive, "resistance to plastic flow"},
           {"n", quantity::number, positive, "sharpness of yield; by default 1", defaults_to(1)},
           choice("invariant", "total is the paper's; split conserves energy in elastic loops",
                  {"total", "split"})},
      .create = [](const Parameters& p) { return std::make_shared<YeohViscoplastic>(p); }};
}

}  // namespace heddle
