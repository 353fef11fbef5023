oxo_library(oxo_transport PUBLIC oxo_system oxo_wire
            PRIVATE absl::synchronization gRPC::grpc++ gRPC::grpc++_reflection OpenSSL::Crypto
                    Threads::Threads)
