// What the adversaries that play a data file share.
#pragma once

#include <algorithm>
#include <array>

#include "common/adversaries/built_in.h"
#include "common/data/cache.h"
#include "common/data/sheet.h"

namespace oxo {

inline constexpr std::array kSheetOptions = {
    OptionInfo{
        .name = "columns",
        .kind = OptionInfo::kText,
        .fallback = "all",
        .help = "The columns to use, by name, by ticker or by number from 1, as in AAPL+MSFT+7-9"},
    OptionInfo{.name = "skip",
               .kind = OptionInfo::kText,
               .fallback = "none",
               .help = "The file's columns to leave out, written as for columns"},
    OptionInfo{.name = "index",
               .kind = OptionInfo::kText,
               .fallback = "detected",
               .help = "The column of dates or row numbers, by name or by number from 1, or none"},
    OptionInfo{.name = "header",
               .kind = OptionInfo::kChoice,
               .fallback = "detected",
               .help = "Whether a row of names stands above the data",
               .choices = "yes|no"},
    OptionInfo{.name = "decimal",
               .kind = OptionInfo::kChoice,
               .fallback = "detected",
               .help = "The file's decimal mark",
               .choices = "point|comma"},
    OptionInfo{
        .name = "order",
        .kind = OptionInfo::kChoice,
        .fallback = "detected",
        .help =
            "The order of the file's rows, whose dates are then not checked; by-date sorts them",
        .choices = "oldest-first|newest-first|by-date"},
    OptionInfo{.name = "dates",
               .kind = OptionInfo::kChoice,
               .fallback = "detected",
               .help = "How to read a date such as 01/02/2024",
               .choices = "day-first|month-first"},
    OptionInfo{.name = "missing_code",
               .kind = OptionInfo::kText,
               .fallback = "detected",
               .help = "The number that stands for a missing value, such as -99.99, or none"},
    OptionInfo{
        .name = "part",
        .kind = OptionInfo::kText,
        .fallback = "detected",
        .help = "The file in an archive, the sheet of a workbook or the matrix in a MAT file"},
    OptionInfo{.name = "table",
               .kind = OptionInfo::kInteger,
               .fallback = "1",
               .help = "Which of several tables in one file to read",
               .min = 1,
               .max = 100},
};

// An adversary's own options, followed by kSheetOptions.
template <size_t kCount>
constexpr auto WithSheetOptions(const std::array<OptionInfo, kCount>& own) {
  std::array<OptionInfo, kCount + kSheetOptions.size()> all;
  std::ranges::copy(kSheetOptions, std::ranges::copy(own, all.begin()).out);
  return all;
}

SheetOptions SheetOptionsOf(const AdversaryRequest& request, const Options& options);

// How each of the two adversaries reads its data.
DataReader MarketReader(const AdversaryRequest& request, const Options& options);
DataReader RegressionReader(const AdversaryRequest& request, const Options& options);

// What a request for one of the two would play, without making a game of it.
StatusOr<std::shared_ptr<const DataSet>> ReadData(const AdversaryRequest& request);

// A data file, and how many of its first rows the match plays.
struct PlayedFile {
  std::shared_ptr<const DataSet> data;
  int64_t rounds = 0;

  // Playing(), with the file's labels.
  BuiltInAdversary Play(Game game, LossSequence losses) const;
};

// Refuses a size that disagrees with the file. `row` and `column` are nouns for that message.
StatusOr<PlayedFile> OpenFile(const AdversaryRequest& request, const DataReader& reader,
                              std::string_view row, std::string_view column);

}  // namespace oxo
