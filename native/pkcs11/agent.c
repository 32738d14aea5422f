// Calls to the agent. Each has a connection to itself while it lasts, so threads never wait for one another.
#include "module.h"

#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <time.h>
#include <unistd.h>

/** Where deploy/systemd/rsad-agent.service puts it. */
#ifndef DEFAULT_SOCKET
#define DEFAULT_SOCKET "/run/rsad-agent/pkcs11.sock"
#endif
#define SOCKET_NAME "/pkcs11.sock"
/** Longer than the agent's own deadline, so that the agent is the one to give up, and logs why. */
#define DEFAULT_TIMEOUT_MS 10000
#define MAX_TIMEOUT_MS 3600000
#define MAX_IDLE_CONNECTIONS 32
#define BACKLOG_PAUSE_MS 5

typedef struct Connection {
  struct Connection *next;
  int fd;
  /** The socket's identity. A program that becomes a daemon may close every descriptor, and reuse the numbers. */
  dev_t device;
  ino_t inode;
  bool busy;
  bool close_after_call;
} Connection;

static Connection *connections;
static struct sockaddr_un address = {.sun_family = AF_UNIX, .sun_path = DEFAULT_SOCKET};
static long timeout_ms = DEFAULT_TIMEOUT_MS;

int64_t now_ms(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

// A variable that has gone keeps its last value: nginx clears the environment of its workers, which initialize again.
void agent_configure(void) {
  const char *path = secure_getenv("RSAD_AGENT_SOCKET");
  if (path && *path) {
    int length = snprintf(address.sun_path, sizeof address.sun_path, "%s", path);
    // Cut short, it would name another socket.
    if (length < 0 || (size_t)length >= sizeof address.sun_path) address.sun_path[0] = '\0';
  }
  const char *timeout = secure_getenv("RSAD_AGENT_TIMEOUT_MS");
  if (timeout) {
    char *end;
    long given = strtol(timeout, &end, 10);
    timeout_ms = *end == '\0' && given > 0 && given <= MAX_TIMEOUT_MS ? given : DEFAULT_TIMEOUT_MS;
  }
}

// ---- The list of connections. These functions need the module's lock.

static bool is_still_ours(const Connection *connection) {
  struct stat file;
  return fstat(connection->fd, &file) == 0 && file.st_dev == connection->device && file.st_ino == connection->inode;
}

static void drop(Connection *connection) {
  Connection **link = &connections;
  while (*link != connection) link = &(*link)->next;
  *link = connection->next;
  if (is_still_ours(connection)) close(connection->fd);
  free(connection);
}

/** A socket that is not yet connected. It is listed from the start, so that a fork at any moment finds it. */
static Connection *take_new(void) {
  Connection *connection = malloc(sizeof *connection);
  int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
  struct stat file;
  if (!connection || fd < 0 || fstat(fd, &file) != 0) {
    if (fd >= 0) close(fd);
    free(connection);
    return NULL;
  }
  *connection = (Connection){.next = connections, .fd = fd, .device = file.st_dev, .inode = file.st_ino, .busy = true};
  connections = connection;
  return connection;
}

static Connection *take_idle(void) {
  for (Connection *connection = connections, *next; connection; connection = next) {
    next = connection->next;
    if (connection->busy) continue;
    if (is_still_ours(connection)) {
      connection->busy = true;
      return connection;
    }
    drop(connection);
  }
  return NULL;
}

static void give_back(Connection *connection, bool works) {
  size_t idle = 0;
  for (const Connection *other = connections; other; other = other->next) idle += !other->busy;
  connection->busy = false;
  if (!works || connection->close_after_call || idle >= MAX_IDLE_CONNECTIONS) drop(connection);
}

void agent_disconnect(void) {
  for (Connection *connection = connections, *next; connection; connection = next) {
    next = connection->next;
    if (connection->busy) connection->close_after_call = true;
    else drop(connection);
  }
}

void agent_after_fork(void) {
  while (connections) drop(connections);
}

// ---- Input and output. Nothing here blocks past the deadline, raises SIGPIPE, or fails because a signal came.

static bool wait_until_ready(int fd, short events, int64_t deadline) {
  for (int64_t left = deadline - now_ms(); left > 0; left = deadline - now_ms()) {
    int ready = poll(&(struct pollfd){.fd = fd, .events = events}, 1, (int)left);
    if (ready > 0) return true;
    if (ready < 0 && errno != EINTR) return false;
  }
  return false;
}

/**
 * Adds the socket's name to the path of its directory, and says whether that fits. This is done for each connection,
 * since systemd removes the directory while the agent is stopped.
 */
static bool complete_path(struct sockaddr_un *to) {
  struct stat file;
  if (stat(to->sun_path, &file) != 0 || !S_ISDIR(file.st_mode)) return true;
  size_t length = strlen(to->sun_path);
  if (length + sizeof SOCKET_NAME > sizeof to->sun_path) return false;
  memcpy(to->sun_path + length, SOCKET_NAME, sizeof SOCKET_NAME);
  return true;
}

/** Fails at once if no agent listens: a web server's worker must not stall on each handshake. */
static bool connect_to(int fd, struct sockaddr_un to, int64_t deadline) {
  if (to.sun_path[0] == '\0' || !complete_path(&to)) return false;
  while (connect(fd, (const struct sockaddr *)&to, sizeof to) != 0) {
    // EAGAIN says that the agent's queue of new connections is full. That cannot be polled for.
    if ((errno != EAGAIN && errno != EINTR) || now_ms() >= deadline) return false;
    poll(NULL, 0, BACKLOG_PAUSE_MS);
  }
  return true;
}

static bool send_all(int fd, const uint8_t *data, size_t length, int64_t deadline) {
  for (size_t done = 0; done < length;) {
    ssize_t sent = send(fd, data + done, length - done, MSG_NOSIGNAL);
    if (sent >= 0) done += (size_t)sent;
    else if ((errno != EAGAIN && errno != EINTR) || !wait_until_ready(fd, POLLOUT, deadline)) return false;
  }
  return true;
}

static bool receive_all(int fd, uint8_t *data, size_t length, int64_t deadline) {
  for (size_t done = 0; done < length;) {
    ssize_t received = recv(fd, data + done, length - done, 0);
    if (received == 0) return false;
    if (received > 0) done += (size_t)received;
    else if ((errno != EAGAIN && errno != EINTR) || !wait_until_ready(fd, POLLIN, deadline)) return false;
  }
  return true;
}

void reply_free(Reply *reply) {
  if (reply->frame) explicit_bzero(reply->frame, reply->frame_length);
  free(reply->frame);
  *reply = (Reply){0};
}

static CK_RV exchange(int fd, const Request *request, size_t max_reply_bytes, int64_t deadline, Reply *reply) {
  uint8_t head[4];
  if (!send_all(fd, request->data, request->length, deadline)) return CKR_DEVICE_ERROR;
  if (!wait_until_ready(fd, POLLIN, deadline) || !receive_all(fd, head, sizeof head, deadline)) return CKR_DEVICE_ERROR;
  size_t length = read_number(&(Bytes){head, sizeof head, false});
  if (length < 4 || length > max_reply_bytes) return CKR_DEVICE_ERROR;

  *reply = (Reply){.frame = malloc(length), .frame_length = length};
  if (!reply->frame) return CKR_HOST_MEMORY;
  if (!receive_all(fd, reply->frame, length, deadline)) {
    reply_free(reply);
    return CKR_DEVICE_ERROR;
  }
  reply->body = (Bytes){reply->frame, length, false};
  reply->status = read_number(&reply->body);
  return CKR_OK;
}

CK_RV agent_call(const Request *request, size_t max_reply_bytes, Reply *reply) {
  // A thread that was cancelled here would leave its session locked.
  int cancel_state;
  pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);

  module_lock();
  struct sockaddr_un to = address;
  int64_t deadline = now_ms() + timeout_ms;
  Connection *connection = take_idle();
  module_unlock();

  CK_RV rv = CKR_DEVICE_ERROR;
  if (connection) rv = exchange(connection->fd, request, max_reply_bytes, deadline, reply);
  // The agent may have restarted since that connection was made. Every request is safe to repeat.
  if (rv != CKR_OK && now_ms() < deadline) {
    module_lock();
    if (connection) give_back(connection, false);
    connection = take_new();
    module_unlock();
    if (connection && connect_to(connection->fd, to, deadline))
      rv = exchange(connection->fd, request, max_reply_bytes, deadline, reply);
  }

  module_lock();
  if (connection) give_back(connection, rv == CKR_OK && module_is_initialized());
  module_unlock();
  pthread_setcancelstate(cancel_state, &cancel_state);
  return rv;
}
