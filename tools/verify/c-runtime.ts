/**
 * The part of `verify`'s C program that is the same for every file. It needs POSIX.
 *
 * A trial runs in a process of its own: first the original, and then the rewritten loop, from the same seed. Generated code
 * *visits* each number and pointer that a loop can reach: before the loop to fill it, and after it to record or to compare it.
 * Each block of memory lies between pages that fault, and the sanitizer traps on undefined behaviour. So a trial that
 * is not valid for the original ends there, and does not count.
 */

/** What generated code may call. It stands in the user's file, and so has no name that a macro there could have. */
export const INTERFACE = `
enum { LOOPSHIFT_INTEGER, LOOPSHIFT_COUNT, LOOPSHIFT_BOOLEAN, LOOPSHIFT_REAL, LOOPSHIFT_POINTER };
extern int loopshift_is_filling, loopshift_is_rewritten, loopshift_has_entered;
void loopshift_visit(const void *, unsigned long, int, const char *, long);
void *loopshift_block(unsigned long);
long loopshift_length(unsigned long);
void loopshift_point(const void *, const void *, unsigned long, long);
void loopshift_overlap(const void *, const void *, unsigned long);
`;

/** Elements before the one that a pointer starts at. */
export const MARGIN = 4;

/** It reads lines of `loop seed size awkward`, and answers each with `invalid`, or with `same` or `different`, 0 or 1, and a text. */
export const RUNTIME = String.raw`
#define _DEFAULT_SOURCE
#define _DARWIN_C_SOURCE
#include <math.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>
${INTERFACE}
enum { ANSWERED, INVALID, ENDLESS, FAULTED, MOST_BLOCKS = 4096, MOST_ENDLESS = 3 };
extern void (*const loopshift_loops[])(void);
int loopshift_is_filling, loopshift_is_rewritten, loopshift_has_entered;
static unsigned long long seed, state;
static long size;
static int awkward;
static uint64_t *recorded;
static size_t visited, capacity, block_count;
static char *blocks[MOST_BLOCKS];

static uint64_t next(void) {
  uint64_t bits = state += 0x9e3779b97f4a7c15u;
  bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9u;
  bits = (bits ^ bits >> 27) * 0x94d049bb133111ebu;
  return bits ^ bits >> 31;
}

static double real(void) {
  static const double unusual[] = { NAN, -0.0, INFINITY, -1e30, 0x1p31, 1e-42 };
  return awkward && next() % 200 == 0 ? unusual[next() % 6] : (double)(int64_t)next() * 0x1p-63;
}

/* Each trial has its own magnitude, since one number that overflows or is out of bounds spoils the whole of it. */
static int64_t integer(int kind) {
  static const int widths[] = { 3, 8, 15, 64, 64 };
  const long counts[] = { 0, 1, 2, 3, size + 2 };
  if (kind == LOOPSHIFT_BOOLEAN) return next() & 1;
  if (kind == LOOPSHIFT_COUNT && next() % 16 > 0) return next() % 10 < 7 ? size : counts[next() % 5];
  if (seed % 7 < 2) return next() % (size + 1);
  return (int64_t)next() >> (64 - widths[seed % 7 - 2]);
}

static void fill(void *place, unsigned long bytes, int kind) {
  if (kind == LOOPSHIFT_REAL && bytes == 4) *(float *)place = (float)real();
  else if (kind == LOOPSHIFT_REAL) *(double *)place = real();
  else if (bytes == 1) *(int8_t *)place = (int8_t)integer(kind);
  else if (bytes == 2) *(int16_t *)place = (int16_t)integer(kind);
  else if (bytes == 4) *(int32_t *)place = (int32_t)integer(kind);
  else *(int64_t *)place = integer(kind);
}

/* A float is widened, and all NaNs count as one. */
static uint64_t bits_at(const void *place, unsigned long bytes, int kind) {
  uint64_t bits;
  if (kind != LOOPSHIFT_REAL)
    return bytes == 1 ? *(const uint8_t *)place : bytes == 2 ? *(const uint16_t *)place : bytes == 4 ? *(const uint32_t *)place : *(const uint64_t *)place;
  double value = bytes == 4 ? *(const float *)place : *(const double *)place;
  if (isnan(value)) value = NAN;
  memcpy(&bits, &value, 8);
  return bits;
}

static void show(uint64_t bits, int kind) {
  double value;
  memcpy(&value, &bits, 8);
  if (kind == LOOPSHIFT_REAL) printf("%.17g", value);
  else printf("0x%llx", (unsigned long long)bits);
}

static void answered(void) {
  printf("\n");
  fflush(stdout);
  _exit(ANSWERED);
}

void loopshift_visit(const void *place, unsigned long bytes, int kind, const char *name, long index) {
  if (loopshift_is_filling) {
    if (kind != LOOPSHIFT_POINTER) fill((void *)place, bytes, kind);
    return;
  }
  const uint64_t bits = bits_at(place, bytes, kind);
  if (!loopshift_is_rewritten) {
    if (visited == capacity && !(recorded = realloc(recorded, 8 * (capacity = 2 * capacity + 4096)))) _exit(INVALID);
    recorded[visited++] = bits;
  } else if (bits != recorded[visited++]) {
    printf("different %d ", loopshift_has_entered);
    printf(name, index);
    printf(kind == LOOPSHIFT_POINTER ? " points to " : " is ");
    show(bits, kind);
    printf(", where the original leaves ");
    show(recorded[visited - 1], kind);
    answered();
  }
}

/* Room for a matrix, or for a few dozen rows if the elements are large. */
long loopshift_length(unsigned long element_size) {
  const long least = size + 4, most = 4 * least * least + 1024, fitting = (1 << 17) / (long)(element_size + !element_size);
  return fitting < least ? least : fitting < most ? fitting : most;
}

/* Both versions get the same addresses. */
void *loopshift_block(unsigned long element_size) {
  const size_t page = 1 << 16, fence = (size_t)1 << (sizeof(size_t) > 4 ? 28 : 20);
  const size_t bytes = (loopshift_length(element_size) + ${MARGIN}) * element_size, whole = (bytes / page + 1) * page;
  if (block_count == MOST_BLOCKS) _exit(INVALID);
  char **block = &blocks[block_count++];
  if (!*block && (*block = mmap(0, whole + 2 * fence, PROT_NONE, MAP_PRIVATE | MAP_ANON, -1, 0)) == MAP_FAILED) _exit(INVALID);
  if (mmap(*block + fence, whole, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANON | MAP_FIXED, -1, 0) == MAP_FAILED) _exit(INVALID);
  return *block + fence + whole - bytes + ${MARGIN} * element_size;
}

/* The pointers in an array go to the rows of one block. */
void loopshift_point(const void *pointer, const void *block, unsigned long element_size, long row) {
  const long stride = size + 4, fitting = loopshift_length(element_size) / stride;
  const char *target = (const char *)block + (row < 0 ? fitting - 1 : row % fitting) * stride * element_size;
  memcpy((void *)pointer, &target, sizeof target);
}

/* In an awkward trial, a pointer may go into the block of another: near that one, or a whole run further on. */
void loopshift_overlap(const void *pointer, const void *other, unsigned long element_size) {
  if (!awkward || next() % 2) return;
  const long near = next() % 3, runs = next() % 2;
  const char *target = (const char *)other + (near + runs * size) * element_size;
  memcpy((void *)pointer, &target, sizeof target);
}

static void stop(int cause) {
  _exit(cause == SIGVTALRM ? ENDLESS + FAULTED * loopshift_is_rewritten : loopshift_is_rewritten ? FAULTED : INVALID);
}

static void trial(int loop) {
  static char stack[1 << 16];
  static const int signals[] = { SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGABRT, SIGVTALRM };
  sigaltstack(&(stack_t){ .ss_sp = stack, .ss_size = sizeof stack }, 0);
  for (size_t k = 0; k < sizeof signals / sizeof *signals; k++)
    sigaction(signals[k], &(struct sigaction){ .sa_handler = stop, .sa_flags = SA_ONSTACK }, 0);
  for (loopshift_is_rewritten = 0; loopshift_is_rewritten < 2; loopshift_is_rewritten++) {
    setitimer(ITIMER_VIRTUAL, &(struct itimerval){ .it_value = { loopshift_is_rewritten ? 20 : 1, 0 } }, 0);
    state = seed, visited = block_count = 0;
    loopshift_loops[loop]();
  }
  printf("same %d", loopshift_has_entered);
  answered();
}

int main(void) {
  int loop, status, last = -1, endless = 0;
  while (scanf("%d %llu %ld %d", &loop, &seed, &size, &awkward) == 4) {
    if (loop != last) endless = 0, last = loop;
    int outcome = INVALID;
    if (endless < MOST_ENDLESS) {
      const pid_t child = fork();
      if (child == 0) trial(loop);
      if (child > 0 && waitpid(child, &status, 0) == child && WIFEXITED(status)) outcome = WEXITSTATUS(status);
    }
    if (outcome == ENDLESS) endless++;
    if (outcome == ENDLESS + FAULTED) endless = MOST_ENDLESS;
    if (outcome == FAULTED) printf("different 1 the rewritten loop has undefined behaviour, and the original has none\n");
    else if (outcome == ENDLESS + FAULTED) printf("different 1 the rewritten loop does not end\n");
    else if (outcome != ANSWERED) printf("invalid\n");
    fflush(stdout);
  }
  return 0;
}
`;
