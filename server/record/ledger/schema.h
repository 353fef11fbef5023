// The tables of a ledger. docs/ledger.md explains each column.
#pragma once

#include <cstdint>

namespace oxo {

// "OXOL", in SQLite's application_id.
inline constexpr int64_t kLedgerApplicationId = 0x4F584F4C;
// In SQLite's user_version.
inline constexpr int64_t kLedgerVersion = 1;

inline constexpr char kLedgerSchema[] = R"(
CREATE TABLE matches (
  number INTEGER PRIMARY KEY,
  id TEXT NOT NULL UNIQUE,
  status TEXT NOT NULL,
  learner TEXT NOT NULL,
  adversary TEXT NOT NULL,
  dim INTEGER NOT NULL,
  planned_rounds INTEGER NOT NULL,
  rounds INTEGER NOT NULL,
  regret REAL,
  cell TEXT NOT NULL,
  entrant TEXT NOT NULL,
  assignment TEXT NOT NULL,
  score REAL,
  started_ms INTEGER NOT NULL,
  ended_ms INTEGER,
  transcript_bytes INTEGER NOT NULL,
  queries INTEGER NOT NULL,
  transcript_sha256 TEXT NOT NULL,
  owner INTEGER,
  CHECK (owner IS NOT NULL AND status = 'running' OR owner IS NULL AND
         (status = 'finished' OR status = 'forfeited' OR status = 'aborted'))
) STRICT;
CREATE INDEX matches_by_status ON matches (status);
CREATE INDEX matches_by_entrant ON matches (entrant) WHERE entrant != '';
CREATE UNIQUE INDEX one_match_an_assignment ON matches (entrant, assignment)
  WHERE assignment != '' AND status != 'aborted';
CREATE TABLE details (
  number INTEGER PRIMARY KEY,
  settings TEXT NOT NULL,
  result TEXT NOT NULL
) STRICT;
CREATE TABLE chunks (
  number INTEGER NOT NULL,
  part INTEGER NOT NULL,
  bytes BLOB NOT NULL,
  UNIQUE (number, part)
) STRICT;
CREATE TABLE chain (
  position INTEGER PRIMARY KEY,
  kind TEXT NOT NULL,
  subject TEXT NOT NULL,
  digest TEXT NOT NULL,
  seal TEXT NOT NULL
) STRICT;
CREATE TABLE head (seal TEXT NOT NULL) STRICT;
INSERT INTO head VALUES ('');
CREATE TABLE competition (definition TEXT NOT NULL, closes_ms INTEGER) STRICT;
CREATE TABLE tokens (
  sha256 TEXT PRIMARY KEY,
  entrant TEXT NOT NULL,
  issued_ms INTEGER NOT NULL,
  revoked_ms INTEGER
) STRICT;
)";

}  // namespace oxo
