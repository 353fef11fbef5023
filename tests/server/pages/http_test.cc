#include "server/pages/http.h"

#include <arpa/inet.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <ctime>
#include <list>
#include <thread>

#include "tests/support/testing.h"

namespace oxo {
namespace {

using namespace std::chrono_literals;

constexpr size_t kLargeBytes = 16 << 20;

HttpResponse Echo(const HttpRequest& request) {
  if (request.path == "/large") return {200, "image/png", std::string(kLargeBytes, 'x')};
  if (request.path == "/stored") return {200, "text/plain", "plain", "default-src *", "packed"};
  if (request.path == "/throw") throw std::runtime_error("a secret");
  std::string body = request.path;
  for (const auto& [name, value] : request.query) body += fmt::format(" {}={}", name, value);
  return {200, "text/plain", body};
}

std::unique_ptr<HttpServer> Started(const ConnectionLimits& limits = {.timeout = 1h}) {
  return Must(HttpServer::Start({"127.0.0.1", 0}, Echo, limits));
}

int PortOf(const HttpServer& server) {
  return std::stoi(server.url().substr(server.url().rfind(':') + 1));
}

class Client {
 public:
  Client(const HttpServer& server, const std::string& bytes)
      : socket_(socket(AF_INET, SOCK_STREAM, 0)) {
    const sockaddr_in address = {AF_INET, htons(PortOf(server)), {htonl(INADDR_LOOPBACK)}};
    EXPECT_EQ(connect(socket_, reinterpret_cast<const sockaddr*>(&address), sizeof address), 0);
    Send(bytes);
  }
  ~Client() { close(socket_); }
  Client(const Client&) = delete;

  bool Send(const std::string& bytes) const {
    return send(socket_, bytes.data(), bytes.size(), MSG_NOSIGNAL) >= 0;
  }
  // Waits for the server to end the connection.
  std::string Answer() const {
    std::string answer;
    std::array<char, 65536> buffer{};
    for (ssize_t count = 0; (count = recv(socket_, buffer.data(), buffer.size(), 0)) > 0;) {
      answer.append(buffer.data(), count);
    }
    return answer;
  }

 private:
  int socket_;
};

std::string Get(const std::string& target, const std::string& headers = "") {
  return "GET " + target + " HTTP/1.1\r\n" + headers + "\r\n";
}

bool Has(const std::string& text, const std::string& part) {
  return text.find(part) != std::string::npos;
}

std::string BodyOf(const std::string& answer) {
  const size_t end = answer.find("\r\n\r\n");
  return end == std::string::npos ? "no answer" : answer.substr(end + 4);
}

TEST(HttpTest, DecodesARequestThatArrivesInPieces) {
  const auto server = Started();
  const Client client(*server, "");
  for (const char byte : Get("/a%20b?name=%3Cx%3E")) client.Send({byte});
  const std::string answer = client.Answer();
  EXPECT_TRUE(answer.starts_with("HTTP/1.1 200") && answer.ends_with("\r\n\r\n/a b name=<x>"));
  EXPECT_TRUE(Has(answer, "Content-Security-Policy: default-src 'none'; frame-ancestors 'none'"));
  EXPECT_TRUE(Has(answer, "X-Content-Type-Options: nosniff"));
}

TEST(HttpTest, RefusesWhatIsNotASmallRead) {
  const auto server = Started();
  std::string many_headers;
  for (int i = 0; i < 9000; ++i) many_headers += "A: b\r\n";
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"POST / HTTP/1.1\r\nContent-Length: 99999999999\r\n\r\nbody", "405"},
      {"DELETE / HTTP/1.1\r\n\r\n", "405"},
      {"more nonsense here\r\n\r\n", "400"},
      {Get("/" + std::string(30000, 'a')), "414"},
      {Get("/", many_headers), "431"},
      {Get("/throw"), "500"}};
  for (const auto& [request, status] : cases) {
    const std::string answer = Client(*server, request).Answer();
    EXPECT_EQ(answer.substr(0, 12), "HTTP/1.1 " + status) << request.substr(0, 40);
    EXPECT_FALSE(Has(answer, "secret"));
  }
  EXPECT_EQ(Client(*server, "nonsense\r\n\r\n").Answer(), "") << "one word is not HTTP at all";
}

TEST(HttpTest, AClientCannotChooseACostlyAnswer) {
  const auto server = Started();
  const std::string whole = Client(*server, Get("/abc", "Range: bytes=0-,0-,0-\r\n")).Answer();
  EXPECT_TRUE(whole.starts_with("HTTP/1.1 200") && whole.ends_with("\r\n\r\n/abc")) << whole;
  EXPECT_TRUE(Has(Client(*server, Get("/", "Accept-Encoding: br, gzip\r\n")).Answer(),
                  "Content-Encoding: gzip"));
}

TEST(HttpTest, ReadsTargetsAsTheRfcsSay) {
  const auto server = Started();
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"http://example.org/a/b?c=d", "/a/b c=d"},
      {"HTTPS://[::1]:8080/a%20b", "/a b"},
      {"http://example.org", "/"},
      {"http://example.org?next=/a", "/ next=/a"},
      {"http://a%2Fb/c", "/c"},
      {"/http://example.org/a", "/http://example.org/a"},
      {"/a?who=why?not&x=?", "/a who=why?not x=?"},
      {"/a%3Fb+c?d=e+f%2B%26%2541", "/a?b+c d=e f+&%41"},
      {"/a?&flag&", "/a flag="},
      {"/a%00b", std::string("/a\0b", 4)}};
  for (const auto& [target, echo] : cases) {
    EXPECT_EQ(BodyOf(Client(*server, Get(target)).Answer()), echo) << target;
  }
}

TEST(HttpTest, SendsTheCodingThatTheClientPrefers) {
  const auto server = Started();
  const std::map<std::string, std::vector<std::string>> cases = {
      {"packed",
       {"gzip", "GZIP ; Q=0.001", "x-gzip", "*", "br, *;q=0.1", "identity;q=0.5, gzip",
        "*;q=0, gzip", "br\r\naccept-encoding: gzip"}},
      {"plain",
       {"", "gzip;q=0", "gzip; q=0.000, br", "*, gzip;q=0", "identity", "br", "notgzip",
        "gzip;q=0.5, identity", "*;q=0, identity"}}};
  const auto ask = [&](const std::string& accepted) {
    return Client(*server, Get("/stored", "Accept-Encoding: " + accepted + "\r\n")).Answer();
  };
  for (const auto& [body, headers] : cases) {
    for (const std::string& accepted : headers) {
      const std::string answer = ask(accepted);
      EXPECT_EQ(BodyOf(answer), body) << accepted;
      EXPECT_EQ(Has(answer, "Content-Encoding: gzip"), body == "packed") << accepted;
      EXPECT_TRUE(Has(answer, "Vary: Accept-Encoding")) << accepted;
    }
  }
  EXPECT_TRUE(ask("*;q=0").starts_with("HTTP/1.1 406"));
  EXPECT_TRUE(ask("br, identity;q=0").starts_with("HTTP/1.1 406"));
}

TEST(HttpTest, DatesEveryAnswer) {
  const auto server = Started();
  for (const std::string& request :
       {Get("/"), Get("/throw"), std::string("PUT / HTTP/1.1\r\n\r\n")}) {
    const std::string answer = Client(*server, request).Answer();
    ASSERT_TRUE(Has(answer, "\r\nDate: ")) << answer;
    std::tm date{};
    ASSERT_NE(strptime(&answer[answer.find("Date: ")], "Date: %a, %d %b %Y %T GMT", &date),
              nullptr);
    EXPECT_LT(std::abs(timegm(&date) - std::time(nullptr)), 600);
  }
}

TEST(HttpTest, HeadHasTheLengthAndNoBody) {
  const auto server = Started();
  const std::string answer = Client(*server, "HEAD /abc HTTP/1.1\r\n\r\n").Answer();
  EXPECT_TRUE(Has(answer, "Content-Length: 4\r\n") && answer.ends_with("\r\n\r\n")) << answer;
}

TEST(HttpTest, ABurstAboveTheConnectionLimitWaitsItsTurn) {
  const auto server = Started({.connections = 16, .timeout = 1h});
  std::list<Client> clients;
  for (int i = 0; i < 300; ++i) clients.emplace_back(*server, Get("/hello"));
  for (const Client& client : clients) EXPECT_EQ(BodyOf(client.Answer()), "/hello");
}

TEST(HttpTest, AnswersWhileEveryPlaceIsHeldByClientsThatDripOrNeverRead) {
  for (const std::string& opening : {Get("/large"), std::string("GET /")}) {
    const auto server = Started({.connections = 4, .timeout = 1h});
    std::list<Client> others;
    for (int i = 0; i < 24; ++i) others.emplace_back(*server, opening);
    const std::jthread drip([&](const std::stop_token& stop) {
      for (; !stop.stop_requested(); std::this_thread::sleep_for(20ms)) {
        for (const Client& other : others) other.Send("a");
      }
    });
    EXPECT_EQ(BodyOf(Client(*server, Get("/hello")).Answer()), "/hello");
  }
}

TEST(HttpTest, AnswersPastIdleSlowAndDeafClients) {
  const auto server = Started({.connections = 16, .timeout = 1h});
  std::list<Client> others;
  for (int i = 0; i < 100; ++i) others.emplace_back(*server, i % 2 == 0 ? "" : "GET / HT");
  for (int i = 0; i < 2; ++i) others.emplace_back(*server, Get("/large"));
  EXPECT_TRUE(Client(*server, Get("/hello")).Answer().ends_with("/hello"));
  EXPECT_EQ(others.front().Answer(), "") << "the oldest made room";
  EXPECT_GT(others.back().Answer().size(), kLargeBytes) << "a late reader still gets it all";
}

TEST(HttpTest, DrippingBytesDoesNotPutOffTheDeadline) {
  const auto server = Started({.timeout = 50ms});
  const Client client(*server, "GET /");
  while (client.Send("a")) std::this_thread::sleep_for(10ms);
  EXPECT_EQ(client.Answer(), "");
}

TEST(HttpTest, StopsWithClientsConnectedAndFreesItsPort) {
  auto server = Started();
  const Address address = {"127.0.0.1", PortOf(*server)};
  EXPECT_TRUE(FailsWith(HttpServer::Start(address, Echo), "Address already in use"));
  const Client idle(*server, "GET");
  Client(*server, Get("/")).Answer();
  server.reset();
  EXPECT_EQ(idle.Answer(), "");
  EXPECT_EQ(Must(HttpServer::Start(address, Echo))->url(), "http://" + address.ToString() + "/");
}

TEST(HttpTest, RefusesABadAddress) {
  for (const char* address : {"", "8080", ":8080", "127.0.0.1:"}) {
    EXPECT_TRUE(FailsWith(ParseAddress(address), "HOST:PORT")) << address;
  }
  EXPECT_TRUE(FailsWith(ParseAddress("127.0.0.1:65536"), "from 0 to 65535"));
}

}  // namespace
}  // namespace oxo
