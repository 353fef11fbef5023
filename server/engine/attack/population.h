// The candidates that a search keeps, and what is known of each.
#pragma once

#include <vector>

#include "server/engine/attack/variation.h"

namespace oxo {

struct Candidate {
  Phases phases;
  // Whether what plays is the script of a rehearsal (see Trial), and that script once it is known.
  bool rehearsed = false;
  Phases script = {};
  // One for each match that it has played, each on another seed.
  Vector scores = {};
  // Whether the first score is that of the rehearsal itself.
  bool counts_rehearsal = false;

  const Phases& played() const { return rehearsed ? script : phases; }
  double mean() const;
};

// Keeps the best few candidates of each kind, where the kind is the longest phase's aim and loss.
// So an early favourite cannot crowd out a kind that would pass it once it was refined. A candidate
// ranks by its mean score less that mean's standard error, so that one lucky match against a random
// learner counts for little.
class Population {
 public:
  static constexpr int64_t kMostMembers = 64;

  bool empty() const { return members_.empty(); }
  Candidate& operator[](size_t rank) { return members_[rank]; }

  // `candidate` needs a score. After adding candidates or scores, call the next two in order.
  void Add(Candidate candidate) { members_.push_back(std::move(candidate)); }
  // A rehearsal's score stands only while the learner seems to repeat itself. This strikes out
  // those that no longer do, and removes and returns the candidates that then have no score.
  std::vector<Candidate> TakeUnscored();
  // Puts the best first, and drops all but the best of each kind. A further phase must add
  // something to the score, and less so as `progress` goes from 0 to 1.
  void Rank(double progress);

  // Most often the best of one of the best kinds; more surely so as `progress` goes from 0 to 1.
  const Candidate& PickParent(Random& random, double progress) const;
  // The ranks of up to `most` candidates that might be the best, and need another match to tell.
  std::vector<size_t> InDoubt(size_t most) const;

  // Whether any candidate has scored differently on two seeds.
  bool random() const { return random_; }

 private:
  double ErrorOf(const Candidate& candidate) const;

  std::vector<Candidate> members_;
  // The standard deviation of one score, pooled over the best candidates that have several.
  double noise_ = 0;
  bool random_ = false;
};

}  // namespace oxo
