#include "server/pages/connection_loop.h"

#include <poll.h>
#include <sys/eventfd.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>

namespace oxo {
namespace {

constexpr std::chrono::milliseconds kTick(200);

bool ShouldRetry() { return errno == EAGAIN || errno == EINTR; }

}  // namespace

ConnectionLoop::ConnectionLoop(int listener, int wake, Answerer answerer,
                               const ConnectionLimits& limits)
    : listener_(listener), wake_(wake), answerer_(std::move(answerer)), limits_(limits) {
  threads_.emplace_back([this] { Poll(); });
  for (int i = 0; i < limits_.workers; ++i) threads_.emplace_back([this] { Work(); });
}

ConnectionLoop::~ConnectionLoop() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_all();
  eventfd_write(wake_, 1);
  for (std::thread& thread : threads_) thread.join();
  for (Connection& connection : connections_) Close(connection);
  close(listener_);
  close(wake_);
}

void ConnectionLoop::Poll() {
  while (Collect()) {
    // poll ignores a negative descriptor.
    std::vector<pollfd> watched = {{wake_, POLLIN, 0},
                                   {Clock::now() < accept_after_ ? -1 : listener_, POLLIN, 0}};
    for (const Connection& connection : connections_) {
      const short events = connection.state == Connection::kWriting ? POLLOUT : POLLIN;
      const bool away = connection.state == Connection::kWithWorker;
      watched.push_back({away ? -1 : connection.socket, events, 0});
    }
    poll(watched.data(), watched.size(), kTick.count());

    size_t index = 2;
    for (Connection& connection : connections_) {
      const bool ready = watched[index++].revents != 0;
      if (connection.state == Connection::kWithWorker) continue;
      if (Clock::now() > connection.deadline) {
        Close(connection);
      } else if (ready && connection.state == Connection::kWriting) {
        Write(connection);
      } else if (ready) {
        Read(connection);
      }
    }
    connections_.remove_if([](const Connection& c) { return c.state == Connection::kClosed; });
    if (watched[1].revents != 0) Accept();
  }
}

bool ConnectionLoop::Collect() {
  eventfd_t ignored = 0;
  eventfd_read(wake_, &ignored);
  const std::lock_guard lock(mutex_);
  for (Connection* connection : answered_) {
    connection->state = Connection::kWriting;
    connection->deadline = Clock::now() + limits_.patience;
  }
  answered_.clear();
  return !stopping_;
}

// One connection a turn, so that each is read many times before it can be the oldest.
void ConnectionLoop::Accept() {
  if (connections_.size() >= limits_.connections) {
    const auto oldest = std::ranges::find_if(
        connections_, [](const Connection& c) { return c.state != Connection::kWithWorker; });
    if (oldest == connections_.end()) {
      accept_after_ = Clock::now() + kTick;
      return;
    }
    Close(*oldest);
    connections_.erase(oldest);
  }
  const int socket = accept4(listener_, nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC);
  if (socket >= 0) {
    connections_.push_back({.socket = socket, .deadline = Clock::now() + limits_.patience});
  } else if (!ShouldRetry() && errno != ECONNABORTED) {
    accept_after_ = Clock::now() + kTick;  // Out of descriptors: do not spin.
  }
}

void ConnectionLoop::Read(Connection& connection) {
  std::array<char, 4096> buffer{};
  const ssize_t count = recv(connection.socket, buffer.data(), buffer.size(), 0);
  if (count < 0 && ShouldRetry()) return;
  if (count <= 0) return Close(connection);
  if (connection.state == Connection::kDraining) return;

  std::string& request = connection.bytes;
  request.append(buffer.data(), std::min<size_t>(count, limits_.request_bytes - request.size()));
  if (request.size() < limits_.request_bytes && request.find("\r\n\r\n") == std::string::npos) {
    return;
  }
  connection.state = Connection::kWithWorker;
  const std::lock_guard lock(mutex_);
  asked_.push_back(&connection);
  changed_.notify_one();
}

void ConnectionLoop::Write(Connection& connection) {
  const ssize_t count = send(connection.socket, connection.bytes.data() + connection.sent,
                             connection.bytes.size() - connection.sent, MSG_NOSIGNAL);
  if (count < 0 && ShouldRetry()) return;
  if (count < 0) return Close(connection);
  connection.sent += count;
  if (connection.sent < connection.bytes.size()) return;
  shutdown(connection.socket, SHUT_WR);
  connection.state = Connection::kDraining;
}

void ConnectionLoop::Close(Connection& connection) {
  close(connection.socket);
  connection.state = Connection::kClosed;
}

void ConnectionLoop::Work() {
  std::unique_lock lock(mutex_);
  while (true) {
    changed_.wait(lock, [this] { return stopping_ || !asked_.empty(); });
    if (stopping_) return;
    Connection* connection = asked_.front();
    asked_.pop_front();
    lock.unlock();
    connection->bytes = answerer_(connection->bytes);
    lock.lock();
    answered_.push_back(connection);
    eventfd_write(wake_, 1);
  }
}

}  // namespace oxo
