// Equation numbers are those of Goldberg, Donner and Ihlemann.
#include "laws/hyperelastic.hpp"

#include "laws/finite_strain.hpp"
#include "materials/describe.hpp"
#include "materials/fibre_hyperelastic.hpp"

namespace heddle {
namespace {

constexpr const char* paper =
    "Goldberg, Donner, Ihlemann: Evaluation of hyperelastic models for unidirectional short fibre "
    "reinforced materials using a representative volume element with refined boundary conditions";

/// Sums the second Piola stress and its tangent over terms of the energy. With Ci the inverse of
/// C, the tangent is  w Ci + Ci w + b dCi/dE  and a term along the fibre. Written out like this it
/// is several times as fast as by dual numbers.
class Energy {
 public:
  explicit Energy(const Matrix3& c)
      : c_(c),
        inverse_(c.inverse()),
        ci_(stress_vector(inverse_)),
        j_(std::sqrt(c.determinant())) {}

  /// G/2 (J^(-2/3) tr C - 3).
  void add_shear(double shear) { add_isochoric({1, 1, 1, 0, 0, 0}, c_.trace(), shear / 2, 0); }

  /// K/2 (J - 1)^2.
  void add_bulk(double bulk) {
    stress_ += bulk * j_ * (j_ - 1) * ci_;
    w_ += bulk * j_ * (j_ - 0.5) * ci_;
    b_ += bulk * j_ * (j_ - 1);
  }

  /// E_F/6 (x + 2/sqrt(x) - 3), where x is the fibre's stretch squared (eqs 22 and 25).
  void add_fibre(double modulus, bool isochoric) {
    const double scale = isochoric ? scale_ : 1;
    const double x = scale * c_(0, 0);
    const double power = 1 / (x * std::sqrt(x));
    const double slope = modulus / 6 * (1 - power);
    along_ = modulus * power / x * scale * scale;
    if (isochoric) return add_isochoric(Vector6::Unit(0), c_(0, 0), slope, along_);
    stress_[0] += 2 * slope;
  }

  void respond(Response& response) const {
    response.stress = stress_;
#pragma GCC unroll 6
    for (int p = 0; p < 6; ++p) {
#pragma GCC unroll 6
      for (int q = 0; q <= p; ++q) {
        const auto [i, j] = voigt_pairs[p];
        const auto [k, l] = voigt_pairs[q];
        response.tangent(p, q) = response.tangent(q, p) =
            w_[p] * ci_[q] + ci_[p] * w_[q] -
            b_ * (inverse_(i, k) * inverse_(j, l) + inverse_(i, l) * inverse_(j, k));
      }
    }
    response.tangent(0, 0) += along_;
  }

 private:
  /// A term in J^(-2/3) A : C. `stiffening` is its second derivative times 4 J^(-4/3).
  void add_isochoric(const Vector6& a, double a_by_c, double slope, double stiffening) {
    const double third = a_by_c / 3;
    const double tension = 2 * slope * scale_;
    stress_ += tension * (a - third * ci_);
    w_ += (stiffening * third + tension / 1.5) * (third / 2 * ci_ - a);
    b_ -= tension * third;
  }

  Matrix3 c_, inverse_;
  Vector6 ci_;
  double j_;
  double scale_ = 1 / std::cbrt(j_ * j_);
  Vector6 stress_ = Vector6::Zero(), w_ = Vector6::Zero();
  double b_ = 0, along_ = 0;
};

class FibreHyperelastic final : public Law {
 public:
  FibreHyperelastic(double shear, double bulk, double fibre, bool isochoric)
      : shear_(shear), bulk_(bulk), fibre_(fibre), isochoric_(isochoric) {}

  Kinematics kinematics() const override { return Kinematics::finite_strain; }

  [[gnu::flatten]] bool update(const Increment& increment, std::span<const double>,
                               std::span<double>, Response& response) const override {
    if (!is_admissible(increment.strain)) return false;
    Energy energy(right_cauchy_green(increment.strain));
    energy.add_shear(shear_);
    energy.add_bulk(bulk_);
    if (fibre_ > 0) energy.add_fibre(fibre_, isochoric_);
    energy.respond(response);
    return is_finite(response);
  }

  HyperelasticModuli moduli() const { return {shear_, bulk_, fibre_}; }

 private:
  double shear_, bulk_, fibre_;
  bool isochoric_;
};

}  // namespace

Response isochoric_neo_hooke(const Matrix3& c, double shear) {
  Energy energy(c);
  energy.add_shear(shear);
  Response response;
  energy.respond(response);
  return response;
}

std::optional<HyperelasticModuli> hyperelastic_moduli(const Law& law) {
  const auto* hyperelastic = dynamic_cast<const FibreHyperelastic*>(&law);
  return hyperelastic != nullptr ? std::optional(hyperelastic->moduli()) : std::nullopt;
}

LawDescription describe_neo_hooke() {
  return {.name = "neo-hooke",
          .id = 5,
          .summary = "Hyperelastic, isotropic, compressible",
          .source = paper,
          .parameters = {shear_modulus("G", "shear modulus"),
                         {"K", quantity::stress, positive, "bulk modulus"}},
          .create = [](const Parameters& p) {
            return std::make_shared<FibreHyperelastic>(number(p, "G"), number(p, "K"), 0, false);
          }};
}

LawDescription describe_fibre_hyperelastic() {
  return {.name = "fibre-hyperelastic",
          .id = 6,
          .summary = "Neo-Hooke with one family of fibres along axis 1",
          .source = paper,
          .parameters = {shear_modulus("G", "shear modulus"),
                         {"K", quantity::stress, positive, "bulk modulus"},
                         {"E_F", quantity::stress, not_negative, "modulus added by the fibres"},
                         choice("invariant", "whether the fibre stretch includes volume change",
                                {"total", "isochoric"})},
          .create = [](const Parameters& p) {
            return std::make_shared<FibreHyperelastic>(
                number(p, "G"), number(p, "K"), number(p, "E_F"),
                std::get<std::string>(p.at("invariant")) == "isochoric");
          }};
}

LawDescription describe_fibre_mixture() {
  return {.name = "fibre-mixture",
          .id = 7,
          .summary = "fibre-hyperelastic with constants linear in the fibre fraction",
          .source = paper,
          .parameters = {shear_modulus("G_M", "shear modulus with no fibres"),
                         {"K_M", quantity::stress, positive, "bulk modulus with no fibres"},
                         shear_modulus("G_F", "shear modulus with fibres alone"),
                         {"K_F", quantity::stress, positive, "bulk modulus with fibres alone"},
                         {"E_F", quantity::stress, not_negative, "modulus of the fibres"},
                         {.name = "f_vol",
                          .quantity = quantity::fraction,
                          .bounds = zero_to_one,
                          .meaning = "fibre volume fraction",
                          .role = ParameterRole::fibre_fraction}},
          .create = [](const Parameters& p) {
            const double f = number(p, "f_vol");
            return std::make_shared<FibreHyperelastic>(
                std::lerp(number(p, "G_M"), number(p, "G_F"), f),
                std::lerp(number(p, "K_M"), number(p, "K_F"), f), f * number(p, "E_F"), false);
          }};
}

}  // namespace heddle
