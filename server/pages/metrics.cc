#include "server/pages/metrics.h"

#include <unistd.h>

#include <ctime>
#include <filesystem>
#include <fstream>
#include <vector>

#include "server/pages/competition_documents.h"

namespace oxo {
namespace {

struct Sample {
  double value;
  std::string labels = {};
};

// By Prometheus's convention, a metric is a counter if its name ends in _total.
std::string FormatMetric(std::string_view name, std::string_view help,
                         const std::vector<Sample>& samples) {
  std::string text = fmt::format("# HELP {0} {1}\n# TYPE {0} {2}\n", name, help,
                                 name.ends_with("_total") ? "counter" : "gauge");
  for (const Sample& sample : samples) {
    const std::string labels = sample.labels.empty() ? "" : "{" + sample.labels + "}";
    text += fmt::format("{}{} {}\n", name, labels, sample.value);
  }
  return text;
}

Sample Count(int64_t count, std::string labels = {}) {
  return {static_cast<double>(count), std::move(labels)};
}

std::string CompetitionMetrics(const Standings& standings) {
  if (standings.leaderboards.empty()) return "";
  std::vector<Sample> entries;
  entries.reserve(standings.leaderboards.size());
  for (const Leaderboard& board : standings.leaderboards) {
    entries.push_back(Count(std::ssize(board.standings),
                            fmt::format(R"(track="{}",feedback="{}")", NameOf(board.track),
                                        board.feedback ? NameOf(*board.feedback) : "")));
  }
  return FormatMetric("oxo_competition_open", "1 while the competition takes matches.",
                      {Count(CompetitionState(standings) == "open" ? 1 : 0)}) +
         FormatMetric("oxo_leaderboard_entries", "Entrants on each leaderboard.", entries);
}

std::string DiskMetrics(const std::string& ledger_path) {
  std::error_code error;
  int64_t bytes = 0;
  for (const char* suffix : {"", "-wal"}) {
    const uintmax_t size = std::filesystem::file_size(ledger_path + suffix, error);
    if (!error) bytes += static_cast<int64_t>(size);
  }
  std::string text =
      FormatMetric("oxo_ledger_bytes", "The ledger and its write-ahead log.", {Count(bytes)});
  const std::filesystem::space_info space = std::filesystem::space(ledger_path, error);
  if (error) return text;
  return text + FormatMetric("oxo_ledger_free_bytes", "Room left on the ledger's file system.",
                             {Count(static_cast<int64_t>(space.available))});
}

std::string ProcessMetrics() {
  std::string text = FormatMetric("process_cpu_seconds_total", "User and system processor time.",
                                  {{static_cast<double>(std::clock()) / CLOCKS_PER_SEC}});
  int64_t pages = 0;
  int64_t resident_pages = 0;
  if (!(std::ifstream("/proc/self/statm") >> pages >> resident_pages)) return text;
  return text + FormatMetric("process_resident_memory_bytes", "Resident memory.",
                             {Count(resident_pages * sysconf(_SC_PAGESIZE))});
}

}  // namespace

std::string MetricsText(const MatchCounts& counts, const Standings& standings,
                        const std::string& ledger_path) {
  return FormatMetric("oxo_matches_running", "Matches being played.", {Count(counts.running)}) +
         FormatMetric("oxo_matches_total", "Matches in the ledger that have ended.",
                      {Count(counts.finished, R"(status="finished")"),
                       Count(counts.forfeited, R"(status="forfeited")"),
                       Count(counts.aborted, R"(status="aborted")")}) +
         FormatMetric("oxo_rounds_total", "Rounds completed in the ledger's matches.",
                      {Count(counts.rounds)}) +
         CompetitionMetrics(standings) + DiskMetrics(ledger_path) + ProcessMetrics();
}

}  // namespace oxo
