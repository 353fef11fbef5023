// The leaderboards of a phase in which entrants play the house.
#pragma once

#include <map>
#include <vector>

#include "server/record/standings/ranking.h"

namespace oxo {

// The latest complete entry counts, or else the latest.
class EntryScores {
 public:
  // `competition` must outlive this object.
  explicit EntryScores(const Competition& competition);

  void Add(const Assignment& assignment, const ScoredMatch& match);
  std::vector<Leaderboard> Leaderboards(const Entrants& entrants);

 private:
  struct PlayedPairing {
    const Pairing* pairing = nullptr;
    Vector scores;
    int64_t forfeits = 0;
  };
  struct PlayedEntry {
    std::map<std::string, PlayedPairing> pairings;
    int64_t ended_ms = 0;
    int64_t position = 0;
    // Absent until it is asked for, and again after each new match.
    std::optional<EntryReport> report;
  };
  struct Entrant {
    // By number. Entry 0 holds the matches that count in every entry.
    std::map<int64_t, PlayedEntry> entries;
    // Null after each new match.
    std::shared_ptr<const std::vector<EntryReport>> reports;
  };
  struct Board {
    int64_t required = 0;
    std::map<std::string, Entrant> entrants;
  };

  EntryReport Report(int64_t number, const Entrant& entrant, int64_t required) const;
  Standing StandingOf(Entrant& entrant, int64_t required) const;

  const Competition& competition_;
  std::map<BoardKey, Board> boards_;
};

}  // namespace oxo
