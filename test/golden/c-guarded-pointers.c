// options: {"machine":"c62x","without":["unrolling"]}
void leak(const short *x, short *y, short k, int n) {
  while (n--) {
    y[1] = (*x++ + k * y[0]) >> 15;
    y++;
  }
}
