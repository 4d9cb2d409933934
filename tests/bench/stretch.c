/* Prints the walker updates a second of a plain loop with Walkerlab's generator: stretch WALKERS DIM SECONDS. */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static inline void mix(uint32_t *a, uint32_t *b, int bits) {
  *a += *b;
  *b = (*b << bits | *b >> (32 - bits)) ^ *a;
}

/* Threefry-4x32-13, under the key (1, 0, 0, 0). */
static inline void threefry(uint32_t x[4]) {
  static const int turns[16] = {10, 26, 11, 21, 13, 27, 23, 5, 6, 20, 17, 11, 25, 10, 18, 20};
  static const uint32_t key[5] = {1, 0, 0, 0, 1 ^ 0x1bd11bda};
  x[0] += key[0];
#pragma GCC unroll 13
  for (int round = 0; round < 13; round++) {
    mix(&x[0], &x[round % 2 ? 3 : 1], turns[2 * round % 16]);
    mix(&x[2], &x[round % 2 ? 1 : 3], turns[(2 * round + 1) % 16]);
    if (round % 4 != 3) continue;
    for (int i = 0; i < 4; i++) x[i] += key[(round / 4 + 1 + i) % 5];
    x[3] += round / 4 + 1;
  }
}

static inline double uniform(uint32_t word) { return ((word >> 9) + 0.5) * 0x1p-23; }

static double now(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return t.tv_sec + 1e-9 * t.tv_nsec;
}

int main(int argc, char **argv) {
  if (argc != 4) return 2;
  const int walkers = atoi(argv[1]), dim = atoi(argv[2]), half = walkers / 2;
  double *x = malloc(sizeof(double) * walkers * dim), *logp = calloc(walkers, sizeof(double)), y[dim];
  for (int k = 0; k < walkers * dim; k++) {
    x[k] = sqrt(-2 * log(1 - drand48())) * cos(2 * M_PI * drand48());
    logp[k / dim] -= 0.5 * x[k] * x[k];
  }

  const double began = now();
  uint32_t iteration = 0;
  do {
    for (int w = 0; w < walkers; w++) {
      uint32_t words[4] = {w, iteration, 0, 0};
      threefry(words);
      double *own = x + w * dim, *partner = x + ((w < half ? half : 0) + (words[1] >> 1) % half) * dim;
      double root = uniform(words[2]) + 1, z = root * root / 2, squares = 0;
      for (int i = 0; i < dim; i++) {
        y[i] = partner[i] + z * (own[i] - partner[i]);
        squares += y[i] * y[i];
      }
      if (log(uniform(words[0])) < (dim - 1) * log(z) - 0.5 * squares - logp[w]) {
        memcpy(own, y, sizeof y);
        logp[w] = -0.5 * squares;
      }
    }
  } while (++iteration % 16 || now() - began < atof(argv[3]));
  const double rate = (double)iteration * walkers / (now() - began);

  /* A loop that samples something else is no limit. */
  double variance = 0;
  for (int k = 0; k < walkers * dim; k++) variance += x[k] * x[k] / (walkers * dim);
  printf("%g\n", rate);
  return fabs(variance - 1) > 6 * sqrt(2.0 / (walkers * dim));
}
