#include "cell_problem.hpp"

#include "core/linear_algebra.hpp"
#include "core/require.hpp"
#include "core/voigt.hpp"

namespace heddle {

/// For a strain that is linear in x, u_i = e_ij x_j + (d_k e_ij - d_i e_jk / 2) x_j x_k.
Vector3 MacroLoad::displacement(const Vector3& r) const {
  const Vector3 energy(0, r.dot(strain_tensor(per_y) * r), r.dot(strain_tensor(per_z) * r));
  return strain_tensor(strain(r)) * r - energy / 2;
}

std::vector<MacroLoad> macro_loads(Model model) {
  const auto unit = [](int i) { return Vector6::Unit(i); };
  const Vector6 none = Vector6::Zero();
  if (model == Model::beam) {
    return {{"extension", unit(0)},
            {"twist", none, unit(4), -unit(5)},
            {"bending_y", none, none, unit(0)},
            {"bending_z", none, -unit(0), none}};
  }
  if (model == Model::plate) {
    return {{"e11", unit(0)},
            {"e22", unit(1)},
            {"e12", unit(5)},
            {"k11", none, none, unit(0)},
            {"k22", none, none, unit(1)},
            {"k12", none, none, unit(5)}};
  }
  return {{"e11", unit(0)}, {"e22", unit(1)}, {"e33", unit(2)},
          {"e23", unit(3)}, {"e13", unit(4)}, {"e12", unit(5)}};
}

double cell_measure(const Matrix3& lattice, Model model) {
  if (model == Model::beam) return lattice.col(0).norm();
  return model == Model::plate ? lattice.col(0).cross(lattice.col(1)).norm()
                               : lattice.determinant();
}

[[gnu::flatten]] Phase Phase::turned(const Matrix3& axes) const {
  if (axes == Matrix3::Identity()) return *this;
  const Matrix6 to_material = strain_transform(axes);
  const Matrix6 to_stress = stiffness * to_material;
  return {to_material.transpose() * to_stress,
          strain_vector<double>(axes * strain_tensor(expansion) * axes.transpose())};
}

std::vector<const Material*> materials_of(const std::vector<std::string>& names,
                                          const Materials& materials) {
  std::vector<const Material*> found;
  for (const std::string& name : names) {
    const auto entry = materials.find(name);
    require(name == void_material || (entry != materials.end() && entry->second.law), "",
            "the material '" + name + "' is not given");
    found.push_back(name == void_material ? nullptr : &entry->second);
    require(found.back() == nullptr || found.back()->law->kinematics() != Kinematics::membrane, "",
            "'" + name + "' is a membrane, so it cannot fill part of a cell");
  }
  return found;
}

std::vector<Phase> phases_of(const std::vector<std::string>& names, const Materials& materials) {
  std::vector<Phase> phases;
  for (const Material* material : materials_of(names, materials)) {
    phases.push_back(material == nullptr ? Phase{}
                                         : Phase{stiffness(*material),
                                                 material->expansion.value_or(Vector6::Zero())});
  }
  return phases;
}

bool has_far_stiffer(const std::vector<Phase>& phases, const Phase& soft) {
  // From about here on, the soft phase takes its strain in gaps that a grid does not resolve.
  constexpr double high_contrast = 100;
  const auto least = [](const Phase& phase) { return eigenvalues(phase.stiffness)[0]; };
  return !soft.is_void() && std::ranges::any_of(phases, [&](const Phase& phase) {
    return least(phase) > high_contrast * least(soft);
  });
}

Contrast contrast_of(const std::vector<Phase>& phases) {
  constexpr double high_contrast = 200;  // carbon tows in epoxy have about 50
  if (has_far_stiffer(phases, phases[0])) return Contrast::far_softer_matrix;
  if (phases[0].is_void()) return Contrast::moderate;
  const auto along = [](const Phase& phase) { return engineering_constants(phase.stiffness).E1; };
  const bool has_stiff_fibres = std::ranges::any_of(phases, [&](const Phase& phase) {
    return !phase.is_void() && along(phase) > high_contrast * along(phases[0]);
  });
  return has_stiff_fibres ? Contrast::far_stiffer_fibres : Contrast::moderate;
}

}  // namespace heddle
