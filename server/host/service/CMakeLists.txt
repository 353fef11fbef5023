oxo_library(oxo_service OPTIMISE -O1 PUBLIC oxo_competition oxo_remote
            PRIVATE gRPC::grpc++ Threads::Threads)
