// What host processes do to a module: threads, forks, signals, dlclose, and closing its descriptors.
#include "caller.h"

#include <dirent.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#define THREADS 8

static CK_SESSION_HANDLE session;
static CK_OBJECT_HANDLE key;
/** Each thread's own signature, to show that it never gets another's reply. */
static CK_BYTE expected[THREADS][KEY_BYTES];
static atomic_bool should_stop;
static atomic_int rounds;
static pthread_t running[THREADS];

static void set_up(void) {
  OK(C_Initialize(NULL));
  session = open_session();
  key = find(session, CKO_PRIVATE_KEY, "signer");
  for (int i = 0; i < THREADS; i++) CHECK(sign(session, key, i, expected[i]) == CKR_OK);
}

static void check_signs(CK_SESSION_HANDLE in, int number) {
  CK_BYTE signature[KEY_BYTES];
  CHECK(sign(in, key, number, signature) == CKR_OK);
  CHECK(memcmp(signature, expected[number], KEY_BYTES) == 0);
}

static int open_descriptors(void) {
  DIR *directory = opendir("/proc/self/fd");
  int total = 0;
  while (readdir(directory)) total++;
  closedir(directory);
  return total;
}

static void start_threads(void *(*work)(void *)) {
  should_stop = false;
  rounds = 0;
  for (long i = 0; i < THREADS; i++) CHECK(pthread_create(&running[i], NULL, work, (void *)i) == 0);
}

static void stop_threads(int after_rounds) {
  while (rounds < after_rounds) usleep(1000);
  should_stop = true;
  for (int i = 0; i < THREADS; i++) pthread_join(running[i], NULL);
}

static void *search_and_sign(void *number) {
  for (; !should_stop; rounds++) {
    CK_SESSION_HANDLE own = open_session();
    CHECK(find(own, CKO_PRIVATE_KEY, "signer") == key);
    check_signs(own, (int)(long)number);
    OK(C_CloseSession(own));
  }
  return NULL;
}

/** Breaks the rules: shares a session, and signs while others close sessions and finalize. Any code will do. */
static void *misbehave(void *number) {
  CK_BYTE signature[KEY_BYTES];
  for (; !should_stop; rounds++) {
    CK_SESSION_HANDLE own = session;
    if ((long)number % 2) p11->C_OpenSession(0, CKF_SERIAL_SESSION, NULL, NULL, &own);
    sign(own, key, 0, signature);
    p11->C_FindObjectsInit(own, NULL, 0);
    p11->C_FindObjectsFinal(own);
    usleep(200);
  }
  return NULL;
}

void threads(void) {
  int before = open_descriptors();
  set_up();
  start_threads(search_and_sign);
  stop_threads(100);

  start_threads(misbehave);
  while (rounds < 30) usleep(1000);
  for (int i = 0; i < 20; i++, usleep(5000)) {
    OK(C_CloseAllSessions(0));
    OK(C_Finalize(NULL));
    OK(C_Initialize(NULL));
  }
  stop_threads(0);
  check_signs(open_session(), 0);
  OK(C_Finalize(NULL));
  CHECK(open_descriptors() == before);
}

static void check_child(pid_t child) {
  int status;
  CHECK(waitpid(child, &status, 0) == child && status == 0);
}

/** Holds the module's lock nearly all the time. It allocates nothing, as a sanitizer's allocator may not survive a fork. */
static void *read_attributes(void *number) {
  CK_SESSION_HANDLE own = open_session();
  CK_ATTRIBUTE modulus = {CKA_MODULUS, NULL, 0};
  for (rounds++; !should_stop;) {
    if (number == 0) OK(C_GetAttributeValue(own, key, &modulus, 1));
    else usleep(1000);
  }
  return NULL;
}

void forks(void) {
  int before = open_descriptors();
  set_up();
#if defined __SANITIZE_ADDRESS__ || defined __SANITIZE_THREAD__
  start_threads(read_attributes);
#else
  (void)read_attributes;
  start_threads(search_and_sign);
#endif
  while (rounds < THREADS) usleep(1000);
  for (int i = 0; i < 20; i++) {
    pid_t child = fork();
    if (child == 0) {
      CHECK(open_descriptors() == before);
      // One goes on with what it inherited. The next starts as an nginx worker does.
      if (i % 2) {
        clearenv();
        OK(C_Initialize(NULL));
        EXPECT(CKR_CRYPTOKI_ALREADY_INITIALIZED, C_Initialize(NULL));
        EXPECT(CKR_SESSION_HANDLE_INVALID, C_CloseSession(session));
        session = open_session();
      }
      check_signs(session, 1);
      OK(C_Finalize(NULL));
      _exit(0);
    }
    check_child(child);
    check_signs(session, 2);
  }
  stop_threads(0);
}

void reloads(void) {
  int before = open_descriptors();
  for (int i = 0; i < 4; i++) {
    set_up();
    if (i % 2) OK(C_Finalize(NULL));
    unload();
    CHECK(open_descriptors() == before);
    // A fork handler that was left behind would crash here.
    pid_t child = fork();
    if (child == 0) _exit(0);
    check_child(child);
    load();
  }
}

static void count_signal(int number) { (void)number, rounds++; }

void signals(void) {
  set_up();
  // With no SA_RESTART, each one interrupts a system call.
  sigaction(SIGALRM, &(struct sigaction){.sa_handler = count_signal}, NULL);
  setitimer(ITIMER_REAL, &(struct itimerval){{0, 300}, {0, 300}}, NULL);
  for (int i = 0; i < 50; i++) check_signs(session, i % THREADS);
  setitimer(ITIMER_REAL, &(struct itimerval){0}, NULL);
  CHECK(rounds > 0);
}

void closed_descriptors(void) {
  int first_free = dup(0), ends[2];
  close(first_free);
  set_up();
  // The module's socket had that number, and now a pipe has.
  CHECK(close(first_free) == 0 && pipe2(ends, O_NONBLOCK) == 0 && ends[0] == first_free);
  check_signs(session, 0);
  OK(C_Finalize(NULL));
  char byte;
  CHECK(write(ends[1], "x", 1) == 1 && read(ends[0], &byte, 1) == 1);
}

static void *sign_in_vain(void *number) {
  CK_BYTE signature[KEY_BYTES];
  CHECK(sign(open_session(), key, (int)(long)number, signature) == CKR_DEVICE_ERROR);
  return NULL;
}

/** The agent lists, and never answers a request to sign. */
void silent_agent(void) {
  OK(C_Initialize(NULL));
  session = open_session();
  key = find(session, CKO_PRIVATE_KEY, "signer");
  start_threads(sign_in_vain);
  stop_threads(0);
  CHECK(find(session, CKO_PRIVATE_KEY, "signer") == key);
}
