oxo_library(oxo_service PUBLIC oxo_competition oxo_remote PRIVATE gRPC::grpc++ Threads::Threads)
target_compile_options(oxo_service PRIVATE -O1)
