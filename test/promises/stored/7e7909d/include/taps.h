#ifndef LAG
#define LAG 1
#endif
#define SHIFT 3
