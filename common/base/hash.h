// Hashes and secrets.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

struct evp_md_ctx_st;

namespace oxo {

// The SHA-256 of bytes that arrive in pieces.
class Hasher {
 public:
  Hasher();
  ~Hasher();

  void Add(std::string_view bytes);
  // The digest, as raw bytes or in hex. Either call ends the hash, so make only one.
  std::string Bytes();
  std::string Hex();

 private:
  std::unique_ptr<evp_md_ctx_st, void (*)(evp_md_ctx_st*)> state_;
};

// The digest as 32 raw bytes, and in hex.
std::string Sha256(std::string_view bytes);
std::string Sha256Hex(std::string_view bytes);

// Up to 256 unpredictable bytes, in hex.
std::string SecretHex(int bytes);

// Compares in a time that does not depend on where `a` and `b` differ.
bool SecretsEqual(std::string_view a, std::string_view b);

// What the server publishes before a match. The salt stops a search over small seeds.
std::string SeedCommitment(uint64_t seed, std::string_view salt);

}  // namespace oxo
