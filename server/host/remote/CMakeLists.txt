oxo_library(oxo_remote PUBLIC oxo_referee oxo_transport
            PRIVATE absl::strings Threads::Threads)
