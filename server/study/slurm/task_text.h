// Why a task waits or how it ended, in Slurm's own words, with advice where the user must act.
#pragma once

#include <string>

#include "server/study/slurm/slurm_batch.h"

namespace oxo {

// Such as "PENDING (Priority)". Empty for a task that runs, or that has no reason to wait yet.
std::string DescribeWait(const TaskState& task);

// For a task that left its shard unfinished. `task` has no state if Slurm has forgotten it.
std::string DescribeEnd(const TaskState& task, const TaskTrace& trace);

}  // namespace oxo
