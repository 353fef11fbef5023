// The sockets of the web server. One thread polls them all, and a worker is given a request only
// once it has arrived in full, so no client can hold a worker by being slow, idle or deaf.
#pragma once

#include <chrono>
#include <condition_variable>
#include <deque>
#include <functional>
#include <list>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

namespace oxo {

struct ConnectionLimits {
  // At this many, a new connection takes the place of the one that has been open longest.
  size_t connections = 128;
  // The request line and the headers. No request has a body.
  size_t request_bytes = 16384;
  // To send the request, and again to take the answer.
  std::chrono::milliseconds patience = std::chrono::seconds(20);
  int workers = 2;
};

// Serves one request a connection, from construction to destruction.
class ConnectionLoop {
 public:
  // From a request's bytes, cut short if there are too many, to its answer's. Runs on the workers.
  using Answerer = std::function<std::string(const std::string& request)>;

  // Takes over `listener`, a bound socket, and `wake`, an eventfd. Neither may block.
  ConnectionLoop(int listener, int wake, Answerer answerer, const ConnectionLimits& limits);
  ~ConnectionLoop();
  ConnectionLoop(const ConnectionLoop&) = delete;
  ConnectionLoop& operator=(const ConnectionLoop&) = delete;

 private:
  using Clock = std::chrono::steady_clock;

  struct Connection {
    // kDraining waits for the client to close first: closing on unread bytes would reset the
    // connection, and might lose the answer.
    enum State { kReading, kWithWorker, kWriting, kDraining, kClosed };

    int socket = -1;
    State state = kReading;
    Clock::time_point deadline;
    // The request, then the answer. A worker owns it in kWithWorker.
    std::string bytes = {};
    size_t sent = 0;
  };

  void Poll();
  // Hands back the connections that the workers have answered. False once it is time to stop.
  bool Collect();
  void Accept();
  void Read(Connection& connection);
  static void Write(Connection& connection);
  static void Close(Connection& connection);
  void Work();

  const int listener_;
  const int wake_;
  const Answerer answerer_;
  const ConnectionLimits limits_;

  // The polling thread's own. Oldest first.
  std::list<Connection> connections_;
  Clock::time_point accept_after_;

  std::mutex mutex_;
  std::condition_variable changed_;
  // Guarded by mutex_.
  std::deque<Connection*> asked_;
  std::vector<Connection*> answered_;
  bool stopping_ = false;

  std::vector<std::thread> threads_;
};

}  // namespace oxo
