#pragma once

#include "nonlinear/vectors.hpp"

namespace heddle {

/// Extrapolates a vector that is found increment by increment. An increment's `lead` is its length
/// over that of the last one, or zero if the path has a kink between them.
class Trend {
 public:
  /// Empty before the first add().
  const Eigen::VectorXd& last() const { return last_; }

  void add(const Eigen::VectorXd& next, double lead) {
    bend_lead_ = change_.size() > 0 ? lead : 0;
    if (bend_lead_ > 0) assign(bend_, (next - last_ - lead * change_).cast<float>());
    if (last_.size() > 0) assign(change_, next - last_);
    assign(last_, next);
  }

  /// The parabola through the last three values, or the line through the last two. A value's
  /// distance from that line goes as dt (dt + the dt before).
  void predict(double lead, Eigen::VectorXd& next) const {
    if (bend_lead_ > 0) {
      const double growth = lead * (lead + 1) / (1 + 1 / bend_lead_);
      assign(next, last_ + lead * change_ + growth * bend_.cast<double>());
    } else if (change_.size() > 0) {
      assign(next, last_ + lead * change_);
    } else {
      assign(next, last_);
    }
  }

 private:
  Eigen::VectorXd last_, change_;
  Eigen::VectorXf bend_;  ///< The last value's distance from the line through the two before.
  double bend_lead_ = 0;  ///< The lead of its increment; zero if there is no bend.
};

}  // namespace heddle
