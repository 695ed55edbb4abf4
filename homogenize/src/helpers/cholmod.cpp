// The program heddle-cholmod. A factorization cannot be stopped but with its process, and METIS
// takes over the handlers of signals and reseeds rand().
#include "conformal/cholmod.hpp"

#include <malloc.h>

#include "core/serve.hpp"

namespace heddle {
namespace {

/// Serves one matrix, from its ordering to its release.
template <class Scalar>
void serve_matrix(Channel& channel) {
  SparseColumns<Scalar> matrix;
  channel.receive(matrix.size, matrix.starts, matrix.rows);
  matrix.values.resize(matrix.rows.size());
  Cholmod<Scalar> cholmod(matrix, CHOLMOD_METIS);
  channel.send(Reply::done, cholmod.bytes());
  std::vector<Scalar> columns;
  int threads = 1;
  for (;;) {
    CholmodStep step{};
    channel.receive(step);
    if (step == CholmodStep::release) return;
    if (step == CholmodStep::factorize) {
      std::span<Scalar> values = matrix.values;
      channel.receive(threads, values);
      openblas_set_num_threads(threads);
      channel.send(Reply::done, cholmod.factorize());
    } else if (step == CholmodStep::round_factor) {
      Supernodes factor = cholmod.rounded_factor();
      std::apply([&](const auto&... arrays) { channel.send(Reply::done, arrays...); },
                 factor.arrays());
    } else {
      channel.receive(columns);
      // One column is bound by memory, and more threads would only spin against the caller's.
      openblas_set_num_threads(std::ssize(columns) > matrix.size ? threads : 1);
      cholmod.solve(columns);
      channel.send(Reply::done, columns);
    }
  }
}

void answer(Channel& channel) {
  CholmodStep step{};
  channel.receive(step);
  if (step == CholmodStep::order_real) {
    serve_matrix<double>(channel);
  } else if (step == CholmodStep::order_complex) {
    serve_matrix<std::complex<double>>(channel);
  }
  constexpr std::size_t bytes_kept = 32 << 20;  // for the next small matrix
  malloc_trim(bytes_kept);
  channel.send(Reply::done);
}

}  // namespace
}  // namespace heddle

int main() {
  // Each factorization asks for the same workspace, whose pages would otherwise fault anew.
  mallopt(M_MMAP_MAX, 0);
  mallopt(M_TRIM_THRESHOLD, -1);
  return heddle::serve(heddle::answer);
}
