#include "server/study/slurm/task_text.h"

#include <absl/strings/ascii.h>

#include <algorithm>
#include <array>
#include <span>

#include "common/base/spec.h"

namespace oxo {
namespace {

constexpr std::string_view kShorter = "it cannot start as it is: cancel it and ask for less --time";
constexpr std::string_view kSmaller =
    "it cannot start as it is: cancel it and change --jobs, --mem or --partition";
constexpr std::string_view kNotAllowed =
    "it cannot start as it is: cancel it and change --account, --partition or SBATCH_QOS";
constexpr std::string_view kLonger = "ask for more --time, or for more --shards";
constexpr std::string_view kMoreMemory = "ask for more --mem, or for fewer --jobs";

// Slurm has some two hundred reasons, so the first row whose lower-case text is part of one
// decides.
struct Advice {
  std::string_view part;
  std::string_view text;
};

constexpr auto kWaitAdvice = std::to_array<Advice>({
    {"partitiontimelimit", kShorter},
    {"walldurationperjob", kShorter},
    {"minutesperjob", kShorter},
    {"perjob", kSmaller},
    {"pernode", kSmaller},
    {"qosmin", kSmaller},
    {"maxmemperlimit", kSmaller},
    {"partitionnodelimit", kSmaller},
    {"partitionconfig", kSmaller},
    {"badconstraints", kSmaller},
    {"invalid", kNotAllowed},
    {"notallowed", kNotAllowed},
    {"held", "it waits for `scontrol release`"},
    {"jobhold", "it waits for `scontrol release`"},
});

constexpr auto kEndAdvice = std::to_array<Advice>({
    {"timeout", kLonger},
    {"time limit", kLonger},
    {"out_of_memory", kMoreMemory},
    {"oom-kill", kMoreMemory},
    {"oom_kill", kMoreMemory},
    {"memory limit", kMoreMemory},
});

// With a separator before it, or empty.
std::string AdviceOn(const std::string& words, std::span<const Advice> table) {
  const std::string lower = absl::AsciiStrToLower(words);
  const auto row = std::ranges::find_if(
      table, [&](const Advice& each) { return lower.find(each.part) != lower.npos; });
  return row == table.end() ? "" : fmt::format("; {}", row->text);
}

std::string StateAndReason(const TaskState& task) {
  return task.reason.empty() ? task.state : fmt::format("{} ({})", task.state, task.reason);
}

}  // namespace

std::string DescribeWait(const TaskState& task) {
  if (task.state == "RUNNING" || task.state == "COMPLETING") return "";
  if (task.state == "PENDING" && task.reason.empty()) return "";
  return StateAndReason(task) + AdviceOn(task.reason, kWaitAdvice);
}

std::string DescribeEnd(const TaskState& task, const TaskTrace& trace) {
  std::string text = trace.job_id.empty() ? "its task" : "job " + Printable(trace.job_id);
  if (!task.node.empty()) text += " on " + task.node;
  text += task.state.empty() ? " has left the queue" : " ended as " + StateAndReason(task);
  if (!trace.exit_status.empty()) text += ", with exit status " + Printable(trace.exit_status);
  text += AdviceOn(task.state + trace.slurm_message, kEndAdvice);
  if (!trace.slurm_message.empty()) text += "; Slurm wrote: " + trace.slurm_message;
  if (!trace.last_line.empty()) text += "; its last line: " + trace.last_line;
  return text;
}

}  // namespace oxo
