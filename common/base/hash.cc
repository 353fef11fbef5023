#include "common/base/hash.h"

#include <fmt/core.h>
#include <openssl/crypto.h>
#include <openssl/evp.h>
#include <openssl/sha.h>
#include <sys/random.h>

#include <cstdio>
#include <cstdlib>

namespace oxo {
namespace {

std::string ToHex(std::string_view bytes) {
  static constexpr std::string_view kDigits = "0123456789abcdef";
  std::string hex;
  for (const unsigned char byte : bytes) {
    hex += kDigits[byte >> 4];
    hex += kDigits[byte & 15];
  }
  return hex;
}

}  // namespace

Hasher::Hasher() : state_(EVP_MD_CTX_new(), EVP_MD_CTX_free) {
  if (state_ && EVP_DigestInit_ex(state_.get(), EVP_sha256(), nullptr) == 1) return;
  std::fputs("oxo: OpenSSL offers no SHA-256; check its configuration\n", stderr);
  std::abort();
}

Hasher::~Hasher() = default;

void Hasher::Add(std::string_view bytes) {
  EVP_DigestUpdate(state_.get(), bytes.data(), bytes.size());
}

std::string Hasher::Bytes() {
  std::string digest(SHA256_DIGEST_LENGTH, '\0');
  EVP_DigestFinal_ex(state_.get(), reinterpret_cast<unsigned char*>(digest.data()), nullptr);
  return digest;
}

std::string Hasher::Hex() { return ToHex(Bytes()); }

std::string Sha256(std::string_view bytes) {
  Hasher hasher;
  hasher.Add(bytes);
  return hasher.Bytes();
}

std::string Sha256Hex(std::string_view bytes) { return ToHex(Sha256(bytes)); }

std::string SecretHex(int bytes) {
  std::string secret(bytes, '\0');
  if (getentropy(secret.data(), secret.size()) != 0) {
    std::fputs("oxo: the system has no source of entropy\n", stderr);
    std::abort();
  }
  return ToHex(secret);
}

bool SecretsEqual(std::string_view a, std::string_view b) {
  return a.size() == b.size() && CRYPTO_memcmp(a.data(), b.data(), a.size()) == 0;
}

std::string SeedCommitment(uint64_t seed, std::string_view salt) {
  return Sha256Hex(fmt::format("{}:{}", salt, seed));
}

}  // namespace oxo
