#include "server/host/competition/phases_file.h"

#include <algorithm>
#include <cctype>

#include "server/host/competition/practice.h"
#include "server/record/standings/assignment.h"

namespace oxo {
namespace {

constexpr size_t kMaxPhaseNameBytes = 64;
constexpr size_t kMaxPhases = 100;

Status ReadTimes(const Config& table, Phase& phase) {
  if (const Config* opens = table.Find("opens")) {
    OXO_ASSIGN_OR_RETURN(phase.opens_ms, opens->AsUnixMillis());
  }
  if (const Config* closes = table.Find("closes")) {
    OXO_ASSIGN_OR_RETURN(phase.closes_ms, closes->AsUnixMillis());
    if (phase.opens_ms >= phase.closes_ms) {
      return closes->Locate(Invalid("closes must be later than opens"));
    }
  }
  return OkStatus();
}

StatusOr<Phase> ReadPhase(const Config& table, const Competition& competition) {
  OXO_RETURN_IF_ERROR(table.AllowKeys({"name", "opens", "closes", "entries_per_day", "league"}));
  Phase phase;
  OXO_ASSIGN_OR_RETURN(phase.name, ReadPlainName(table, "phase"));
  if (phase.name == kEveryPhase || IsPracticeId(phase.name + '/')) {
    return table.Locate(Invalid("the name {} is reserved; give the phase another", phase.name));
  }
  if (competition.FindPhase(phase.name) != nullptr) {
    return table.Locate(Invalid("two phases are named {}", phase.name));
  }
  OXO_RETURN_IF_ERROR(ReadTimes(table, phase));
  OXO_ASSIGN_OR_RETURN(phase.league, table.Boolean("league", false));
  OXO_ASSIGN_OR_RETURN(phase.entries_per_day,
                       table.Integer("entries_per_day", phase.entries_per_day, 1, 1'000'000));
  if (phase.league && table.Find("entries_per_day") != nullptr) {
    return table.Locate(Invalid("a league has no entries; leave out entries_per_day"));
  }
  return phase;
}

// Joins each phase to the one before it, and all of them to the competition's own times.
Status Schedule(std::span<const Config> tables, const Phase& whole, std::vector<Phase>& phases) {
  if (!phases.front().opens_ms) phases.front().opens_ms = whole.opens_ms;
  for (size_t i = 0; i < phases.size(); ++i) {
    Phase& phase = phases[i];
    const bool last = i + 1 == phases.size();
    if (!phase.closes_ms && !last) phase.closes_ms = phases[i + 1].opens_ms;
    if (!phase.closes_ms) phase.closes_ms = whole.closes_ms;
    if (i > 0 && !phase.opens_ms) phase.opens_ms = phases[i - 1].closes_ms.value_or(kNever);
    const std::optional<int64_t> earliest = i > 0 ? phases[i - 1].closes_ms : whole.opens_ms;
    const bool in_order = phase.opens_ms >= earliest &&
                          (!phase.closes_ms || phase.opens_ms <= phase.closes_ms) &&
                          (!whole.closes_ms || phase.closes_ms <= whole.closes_ms);
    if (in_order) continue;
    if (phase.opens_ms == kNever) {
      return tables[i].Locate(
          Invalid("the phase {0} closes but never opens; give {1} a `closes`, or {0} an `opens`",
                  phase.name, phases[i - 1].name));
    }
    return tables[i].Locate(
        Invalid("the phase {} is out of order: each must close before the next opens, within the "
                "competition's own times",
                phase.name));
  }
  return OkStatus();
}

}  // namespace

StatusOr<std::string> ReadPlainName(const Config& table, std::string_view what) {
  OXO_ASSIGN_OR_RETURN(std::string name, table.Text("name"));
  const auto plain = [](unsigned char c) { return std::isalnum(c) != 0 || c == '-' || c == '_'; };
  if (!name.empty() && name.size() <= kMaxPhaseNameBytes && std::ranges::all_of(name, plain))
    return name;
  return table.Find("name")->Locate(
      Invalid("a {}'s name must be 1 to {} letters, digits, - or _", what, kMaxPhaseNameBytes));
}

Status ReadPhases(const Config& file, Competition& competition) {
  Phase whole = {competition.version == 1 ? "" : "open"};
  OXO_RETURN_IF_ERROR(ReadTimes(file, whole));
  const std::span<const Config> tables = file.Items("phase");
  if (tables.size() > kMaxPhases) {
    return file.Locate(Invalid("a competition may have {} phases at most", kMaxPhases));
  }
  for (const Config& table : tables) {
    OXO_ASSIGN_OR_RETURN(Phase phase, ReadPhase(table, competition));
    competition.phases.push_back(std::move(phase));
  }
  if (tables.empty()) {
    competition.phases = {whole};
  } else {
    OXO_RETURN_IF_ERROR(Schedule(tables, whole, competition.phases));
  }
  competition.opens_ms = competition.phases.front().opens_ms;
  competition.closes_ms = competition.phases.back().closes_ms;
  return OkStatus();
}

}  // namespace oxo
